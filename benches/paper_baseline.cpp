// The paper's algorithm as printed (Proposition 2 iterated as in Theorem 3), with its index work
// done once: the speed baseline. Example 1 stretched to N stations, mean glue from 0.5 to 10.
// Usage: paper_baseline N EMBEDDED_ORDER POINTS. Prints seconds per model and a check value.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <vector>
using namespace std;
using Key = vector<int>;
struct Term { int from, kind, a, b; };  // kind 0: constant factor; 1: Gamma_{a}^{(b)}
int N, K;
vector<Key> keys; map<Key, int> at; vector<int> first;
void fill(Key& k, int j, int left) {
  if (j == N) { k[j] = left; at[k] = keys.size(); keys.push_back(k); return; }
  for (int e = 0; e <= left; e++) { k[j] = e; fill(k, j + 1, left - e); }
}
int main(int, char** v) {
  N = atoi(v[1]), K = atoi(v[2]); int points = atoi(v[3]);
  for (int d = 0; d <= K; d++) { first.push_back(keys.size()); Key k(N + 1); fill(k, 0, d); }
  int M = keys.size(); first.push_back(M);
  vector<double> lam(N, .125 / N), B(N); for (int i = 0; i < N; i++) B[i] = 1 << i % 5;
  vector<vector<Term>> low(N * M), top(N * M); vector<double> mono(M, 1);
  for (int r = 1; r < M; r++) {
    Key l = keys[r]; int m = l[N], seen = 0;
    for (int j = 0; j < N; j++) for (int e = 1; e <= l[j]; e++) mono[r] *= lam[j] * ++seen / e;
    for (int i = 0; i < N; i++) {
      for (int j = 0; j <= N; j++) if (j != i && l[j]) { Key k = l; k[j]--; low[i * M + r].push_back({i * M + at[k], 0, j == N ? i : j, 0}); }
      if (m) { Key k = l; k[N]--, k[i]++; top[i * M + r].push_back({i * M + at[k], 0, k[i], 0}); continue; }
      for (Key p(N + 1);;) {
        Key d(N + 1); int n = 0; for (int j = 0; j < N; j++) n += d[j] = l[j] - p[j];
        for (int k = 0; k <= n; k++) { Key s = p; s[N] = k; (k == n ? top : low)[i * M + r].push_back({(i + N - 1) % N * M + at[s], 1 + n, k, at[d]}); }
        int j = 0; while (j < N && p[j] == l[j]) p[j++] = 0;
        if (j == N) break; p[j]++;
      }
    }
  }
  auto t0 = chrono::steady_clock::now(); double check = 0; long sweeps = 0;
  for (int p = 0; p < points; p++) {
    double gamma = 1 / (.5 + 9.5 * p / max(1, points - 1)), nu = 1;
    vector<vector<vector<double>>> G(N, vector(K + 1, vector<double>(K + 1)));
    for (int i = 0; i < N; i++) {
      G[i][0][0] = 1; for (int n = 1; n <= K; n++) G[i][0][n] = G[i][0][n - 1] / n;
      for (int m = 1; m <= K; m++) for (int n = 1; n <= K; n++) G[i][m][n] = B[i] * (G[i][m - 1][n - 1] + G[i][m][n - 1]);
    }
    vector<double> x(N * M); for (int i = 0; i < N; i++) x[i * M] = 1 / gamma;
    for (int d = 1; d <= K; d++) {
      vector<int> row, end, col; vector<double> b, w;
      for (int i = 0; i < N; i++) for (int r = first[d]; r < first[d + 1]; r++) {
        double s = 0, f = 1 / (gamma + keys[r][i] * nu);
        auto g = [&](Term& t) { return gamma * G[(i + N - 1) % N][t.a][t.kind - 1] * mono[t.b]; };
        for (auto& t : low[i * M + r]) s += x[t.from] * (t.kind ? g(t) : lam[t.a]);
        for (auto& t : top[i * M + r]) col.push_back(t.from), w.push_back(f * (t.kind ? g(t) : t.a * nu));
        row.push_back(i * M + r), end.push_back(col.size()), b.push_back(f * s);
      }
      vector<double> y(row.size());
      for (bool moved = true; moved; sweeps++) {
        for (size_t r = 0, e = 0; r < row.size(); r++) { double s = b[r]; for (; e < (size_t)end[r]; e++) s += w[e] * x[col[e]]; y[r] = s; }
        moved = false;
        for (size_t r = 0; r < row.size(); r++) moved |= y[r] - x[row[r]] > 1e-13 * y[r], x[row[r]] = y[r];
      }
    }
    Key k(N + 1); k[N] = K; check = gamma * x[at[k]];
  }
  printf("%.6e s/model  sweeps/model %ld  E[C(glued at station 1, %d)] %.15g\n",
         chrono::duration<double>(chrono::steady_clock::now() - t0).count() / points, sweeps / points, K, check);
}
