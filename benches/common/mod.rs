//! The models that the benchmarks solve.

/// Example 1 stretched to `stations` stations at the same total arrival rate, as a model file.
pub fn stretched(stations: usize, mean_glue: f64) -> String {
    let defaults = format!(
        "[defaults]\narrival_rate = \"1/{}\"\nswitchover = 1\nglue = {{ \
         dist = \"exponential\", mean = {mean_glue} }}\nretrial_rate = 1\n",
        8 * stations
    );
    (0..stations).fold(defaults, |file, index| {
        file + &format!("[[station]]\nservice = {{ dist = \"exponential\", mean = {} }}\n", 1 << (index % 5))
    })
}

/// `points` such models, with mean glue from 0.5 to 10.
pub fn stretched_range(stations: usize, points: usize) -> Vec<gluepoll::Model> {
    let mean_glue = |point: usize| 0.5 + 9.5 * point as f64 / (points - 1).max(1) as f64;
    (0..points).map(|point| stretched(stations, mean_glue(point)).parse().expect("the model is valid")).collect()
}
