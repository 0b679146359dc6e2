//! A space with rules, which is known by its cloud.

use std::sync::{Arc, OnceLock};

use super::cloud::{self, Cloud, Drawing, Failure};
use super::factor::Factor;
use super::rules::Rules;
use crate::base::error::{Error, Result};

#[derive(Debug)]
pub(crate) struct Region {
    pub(crate) rules: Arc<Rules>,
    /// Or why there is none. It is drawn when it is first needed.
    cloud: OnceLock<std::result::Result<Cloud, String>>,
}

impl Region {
    pub(super) fn new(rules: Rules) -> Self {
        Self { rules: rules.into(), cloud: OnceLock::new() }
    }

    pub(super) fn is_drawn(&self) -> bool {
        self.cloud.get().is_some()
    }

    /// The first call draws it, on rayon's threads.
    pub(crate) fn cloud(&self, axes: &[Factor]) -> Result<&Cloud> {
        if !self.is_drawn() {
            self.draw(axes, &Drawing::default())?;
        }
        self.cloud.get().expect("nothing has hurried it").as_ref().map_err(|reason| Error::Invalid(reason.clone()))
    }

    /// Draws its cloud. One that was cut short is not kept, since later calls may have more time: it comes in a copy of
    /// the region.
    pub(super) fn draw(&self, axes: &[Factor], drawing: &Drawing) -> Result<Option<Self>> {
        let drawn = match cloud::draw(axes, &self.rules, drawing) {
            Ok(cloud) if !cloud.is_whole => {
                return Ok(Some(Self { rules: self.rules.clone(), cloud: Ok(cloud).into() }));
            }
            Ok(cloud) => Ok(cloud),
            Err(Failure::Refused(reason)) => Err(reason),
            Err(Failure::Abandoned) => return Err(Error::Interrupted),
        };
        // Another thread may have drawn the same one meanwhile.
        _ = self.cloud.set(drawn);
        self.cloud(axes).map(|_| None)
    }
}
