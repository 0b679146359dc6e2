pub(crate) fn get(name: &str, default: f64) -> f64 { std::env::var(name).ok().map_or(default, |v| v.parse().unwrap()) }
pub(crate) static T: std::sync::OnceLock<std::time::Instant> = std::sync::OnceLock::new();
macro_rules! tune { ($name:literal, $default:expr) => {{ static V: std::sync::OnceLock<f64> = std::sync::OnceLock::new(); *V.get_or_init(|| { crate::tune::T.get_or_init(std::time::Instant::now); crate::tune::get($name, $default as f64) }) }}; }
macro_rules! trace { ($($t:tt)*) => { if tune!("TRACE", 0) > 0.0 { eprintln!("{:7.2} {}", crate::tune::T.get_or_init(std::time::Instant::now).elapsed().as_secs_f64(), format!($($t)*)); } }; }
