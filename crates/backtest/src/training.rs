//! Gathers what a backtest has trained into a model that can be saved.

use folsom_core::time::{DAY, Time};
use folsom_core::{Error, Result};
use folsom_learn::FittedTask;

use crate::{Backtest, Model, Panel, TrainOn, Wanted, plan};

impl Backtest {
    /// Everything, unless the settings name a test period.
    pub fn usual_training_data(&self) -> TrainOn {
        if plan::chosen_period(self.settings()).is_some() { TrainOn::BeforeTest } else { TrainOn::Everything }
    }

    /// The models of every range and target. Jobs that are still waiting are run on this thread.
    ///
    /// A range that cannot be trained is left out and named in [`Model::warnings`], unless none can.
    pub fn model(&self, data: TrainOn) -> Result<Model> {
        if let Some(obstacle) = self.obstacle() {
            return Err(obstacle.clone());
        }
        self.scheduler().run_all(&Wanted::model(data));
        let mut tasks = Vec::new();
        let mut failures: Vec<Error> = Vec::new();
        for panel in self.plan.panels() {
            match self.fitted_task(panel, data) {
                Ok(task) => tasks.push(task),
                Err(error) if !failures.contains(&error) => failures.push(error),
                Err(_) => {}
            }
        }
        if let Some(failure) = failures.first().filter(|_| tasks.is_empty()) {
            return Err(failure.clone());
        }
        let held_back = data.held_back(self.plan.period);
        let days: Vec<Time> = self.plan.days.iter().copied().filter(|day| day + DAY <= held_back.from).collect();
        let first_and_last = [days.first(), days.last()].map(|day| day.copied().unwrap_or(0));
        let training = (first_and_last[0], first_and_last[1], self.days_measured(held_back.from));
        let power =
            if data == TrainOn::Everything { self.station.power_until(Time::MAX) } else { self.station.power.clone() };
        let plant = power.map(|power| power.plant.clone());
        Ok(Model::new(&self.station, plant, tasks, training, &failures, self.registry.clone()))
    }

    fn fitted_task(&self, panel: Panel, data: TrainOn) -> Result<FittedTask> {
        let learners = self.scheduler().trained(panel, data)?;
        self.with_task(panel, data.held_back(self.plan.period), false, |task| FittedTask::new(task, learners))
    }
}
