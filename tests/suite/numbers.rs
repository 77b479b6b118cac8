//! Results format, convert and compare as `f64` does.

use gluepoll::{BigRational, Number};

macro_rules! formats {
    ($value:expr) => {{
        let value = $value;
        [
            format!("{value:.0}"),
            format!("{value:.2}"),
            format!("{value:.4}"),
            format!("{value:+09.1}"),
            format!("{value:12.3}"),
            format!("{value:*<12.3}"),
            format!("{value:^+14.2e}"),
            format!("{value:.0e}"),
            format!("{value:010.3E}"),
        ]
    }};
}

#[test]
fn every_kind_of_number_formats_as_f64_does() {
    let values =
        [103.0067, 7.16e-13, -0.004, 0.0, 0.5, 1.5, 2.5, 0.125, 999.99996, -12345.678, 9.9951e20, 0.99999, 0.06];
    for value in values {
        let exact = Number::Exact(Box::new(BigRational::from_float(value).unwrap()));
        assert_eq!(formats!(Number::Float(value)), formats!(value));
        assert_eq!(formats!(&exact), formats!(value));
        assert_eq!(formats!(exact.to_digits(200)), formats!(value));
        assert_eq!(formats!(Number::from(exact.to_digits(200))), formats!(value));
        assert_eq!(
            [format!("{exact:e}"), format!("{:e}", exact.rounded(12))],
            [format!("{value:e}"), format!("{value:e}")]
        );
    }
    let (half, third) = (Number::Float(0.5), Number::Exact(Box::new("-1/3".parse().unwrap())));
    assert_eq!(
        format!("{half:6}|{half:+}|{:06}|{third:>6}|{third:.25}", half.rounded(3)),
        "   0.5|+0.5|0000.5|  -1/3|-0.3333333333333333333333333"
    );
}

#[test]
fn numbers_of_any_kinds_compare_by_value() {
    let exact = |text: &str| Number::Exact(Box::new(text.parse().unwrap()));
    let huge = exact(&format!("1{}", "0".repeat(400)));
    let rising = [
        Number::Float(-2.0),
        exact("-1/3"),
        Number::Float(-0.3333333333333333),
        exact("0"),
        Number::Float(0.1),
        exact("1/3").to_digits(30).into(),
        exact("1/3"),
        exact("2/3").to_digits(5).into(),
        huge.rounded(3).into(),
        Number::Float(f64::INFINITY),
    ];
    for (first, low) in rising.iter().enumerate() {
        (0..rising.len()).for_each(|second| {
            assert_eq!(low.partial_cmp(&rising[second]), Some(first.cmp(&second)), "{first} {second}")
        });
    }
    assert!(exact("1/10") == 0.1 && exact("1/10") == Number::Float(0.1) && huge == Number::from(huge.rounded(3)));
    assert!(exact("1/3").rounded(2) == 0.33 && exact("1/3").rounded(2) < exact("1/3").rounded(3) && exact("1/3") > 0.3);
    assert_eq!([f64::from(exact("1/4")), f64::from(&exact("1/4").rounded(5))], [0.25; 2]);
    assert_eq!(exact("1").partial_cmp(&f64::NAN), None);
}
