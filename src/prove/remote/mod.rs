//! A proof whose parts are done elsewhere. Each task is pure: bytes go in and bytes come out, and only the caller
//! writes.

mod dispatch;
mod intake;
mod message;
mod task;

pub(crate) use self::dispatch::Dispatch;
pub(crate) use self::intake::{Intake, Taken};
pub use self::task::run_task;
