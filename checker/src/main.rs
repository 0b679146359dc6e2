//! The `stardisc-check` command.

use std::io::Write;
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;

const USAGE: &str = "Checks a certificate of stardisc, with no solver.\n\nUsage: stardisc-check FOLDER";

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let (text, status) = match &arguments[..] {
        [flag] if flag == "--help" || flag == "-h" => (USAGE.into(), 0),
        [folder] => match stardisc_checker::verify(folder.as_ref(), &AtomicBool::default()) {
            Ok(verified) => (verified.to_string(), 0),
            Err(reason) => (format!("error: certificate rejected: {reason}"), 1),
        },
        _ => (USAGE.into(), 2),
    };
    // The status gives the verdict even if nobody reads the text.
    _ = if status == 0 { writeln!(std::io::stdout(), "{text}") } else { writeln!(std::io::stderr(), "{text}") };
    ExitCode::from(status)
}
