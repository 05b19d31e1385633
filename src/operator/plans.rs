//! A cache of recent transform plans, which cost more to make than to run.

use std::sync::{Mutex, PoisonError};

/// A run needs two plans for each sampling rate: one for full blocks and one for the last.
const REMEMBERED: usize = 8;

pub(super) struct Plans<Key, Plan>(Mutex<Vec<(Key, Plan)>>);

impl<Key: PartialEq, Plan: Clone> Plans<Key, Plan> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn get(&self, key: Key, make: impl FnOnce() -> Plan) -> Plan {
        let mut plans = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, plan)) = plans.iter().find(|(known, _)| *known == key) {
            return plan.clone();
        }
        if plans.len() == REMEMBERED {
            plans.remove(0);
        }
        let plan = make();
        plans.push((key, plan.clone()));
        plan
    }
}
