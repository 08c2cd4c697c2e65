//! Running a backtest's work to its end, on every core where there are threads.

use folsom_backtest::Progress;

use crate::{Backtest, Wanted};

/// Computes all that is `wanted`. `progress` hears, from any thread, how many of the slower jobs are done.
pub fn complete(backtest: &Backtest, wanted: &Wanted, progress: &(dyn Fn(Progress) + Sync)) {
    let scheduler = backtest.scheduler();
    let work = || {
        while scheduler.run_next(wanted) {
            progress(scheduler.progress(wanted));
        }
    };
    // A panel that fails says why when its cases are asked for.
    let fit_in_place = |&panel| drop(backtest.cases(panel));
    #[cfg(not(target_arch = "wasm32"))]
    {
        use rayon::prelude::*;
        wanted.scores.iter().par_bridge().for_each(fit_in_place);
        progress(scheduler.progress(wanted));
        rayon::scope(|scope| (0..rayon::current_num_threads()).for_each(|_| scope.spawn(|_| work())));
    }
    #[cfg(target_arch = "wasm32")]
    {
        wanted.scores.iter().for_each(fit_in_place);
        work();
    }
}
