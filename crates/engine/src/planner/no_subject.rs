//! The subject of a model that has no targets.

use super::{Assessment, Plan, Request, RequestResults};
use crate::cost::EstimateCost;
use crate::mc::Simulate;
use crate::tables::TargetKey;
use serde::Serialize;
use std::marker::PhantomData;

#[derive(Clone, Copy, Debug, Serialize)]
enum Never {}

/// No value of this type can exist, so the planner is never asked about such a model.
#[derive(Clone, Debug, Serialize)]
pub struct NoSubject<P>(Never, PhantomData<P>);

impl<P: Simulate + EstimateCost> Plan for NoSubject<P> {
    type Parameters = P;

    const TARGETS: &[TargetKey] = &[];

    fn name(&self) -> String {
        match self.0 {}
    }

    fn covers(&self, _: &P) -> bool {
        match self.0 {}
    }

    fn ensemble_count(&self) -> usize {
        match self.0 {}
    }

    fn assess(request: &Request<Self>, _: &RequestResults<P>) -> Assessment<P> {
        match request.subject.0 {}
    }

    fn first_sweeps(_: &P) -> u64 {
        unreachable!("only a request asks for this, and there is none")
    }
}
