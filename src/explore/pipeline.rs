//! Has batches of states expanded on two threads, and hands them back in order.
//!
//! One thread owns the model, so nodes get the numbers that they would with no other. While it is
//! behind, the thread that files the results expands a batch too, on a copy of the model. That counts
//! only if the copy has learnt nothing new by it; otherwise the batch goes to the owner after all.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::Scope;

use super::expander::{Batch, Expander};
use super::model::Key;

/// A batch's successors should stay in the cache, and its hand-over should be rare.
const BATCH: usize = 512;
const BATCHES_WITH_OWNER: usize = 4;
const BATCHES_IN_ALL: usize = 8;
/// With fewer states waiting than this, a hand-over costs more than it saves.
const WORTH_A_THREAD: usize = 256;

pub(super) fn lock(expander: &Mutex<Expander>) -> MutexGuard<'_, Expander> {
    expander.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Delivery {
    batch: Batch,
    /// The model's, after the batch. A copy that knows less could not read its successors.
    knowledge: usize,
    copy: Option<Expander>,
}

pub(super) struct Pipeline<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    expander: &'scope Mutex<Expander>,
    may_share: bool,
    owner: Option<(mpsc::Sender<Batch>, mpsc::Receiver<Delivery>)>,
    /// The batches under way, in order; none for one that the owner has.
    queue: VecDeque<Option<Batch>>,
    /// How many states have been put in batches.
    taken: usize,
    copy: Option<Expander>,
    pub spare: Vec<Batch>,
}

impl<'scope, 'env> Pipeline<'scope, 'env> {
    pub fn new(
        scope: &'scope Scope<'scope, 'env>,
        expander: &'scope Mutex<Expander>,
        threads: usize,
    ) -> Self {
        Self {
            scope,
            expander,
            may_share: threads > 1,
            owner: None,
            queue: VecDeque::new(),
            taken: 0,
            copy: None,
            spare: vec![],
        }
    }

    /// The next batch of `states`, expanded. None only if the other thread has died.
    pub fn next(&mut self, states: &[Key]) -> Option<Batch> {
        loop {
            let is_worth_sharing = self.may_share && states.len() - self.taken >= WORTH_A_THREAD;
            if is_worth_sharing
                && self.queue.iter().filter(|batch| batch.is_none()).count() < BATCHES_WITH_OWNER
            {
                let batch = self.take(states, 2);
                self.send(batch);
                continue;
            }
            let Some(first) = self.queue.front_mut() else {
                let mut batch = self.take(states, 1);
                let mut expander = lock(self.expander);
                expander.expand(&mut batch);
                self.copy.take_if(|copy| copy.knowledge() != expander.knowledge());
                return Some(batch);
            };
            if first.is_some() {
                return self.queue.pop_front()?;
            }
            let can_help =
                is_worth_sharing && self.copy.is_some() && self.queue.len() < BATCHES_IN_ALL;
            let deliveries = &self.owner.as_ref()?.1;
            match if can_help { deliveries.try_recv().ok() } else { Some(deliveries.recv().ok()?) }
            {
                Some(Delivery { batch, knowledge, copy }) => {
                    self.copy =
                        copy.or(self.copy.take()).filter(|copy| copy.knowledge() == knowledge);
                    return self.queue.pop_front().map(|_| batch);
                }
                None => self.help(states),
            }
        }
    }

    /// One `share` at most of the states that wait, so that the other thread has some to go on with.
    fn take(&mut self, states: &[Key], share: usize) -> Batch {
        let (mut batch, count) = (
            self.spare.pop().unwrap_or_default(),
            ((states.len() - self.taken) / share).min(BATCH),
        );
        batch.states.clear();
        batch.states.extend(&states[self.taken..self.taken + count]);
        self.taken += count;
        batch
    }

    fn send(&mut self, batch: Batch) {
        let (scope, expander) = (self.scope, self.expander);
        // If the thread has halted, the batch that says so is already on its way.
        let _ = self.owner.get_or_insert_with(|| spawn(scope, expander)).0.send(batch);
        self.queue.push_back(None);
    }

    fn help(&mut self, states: &[Key]) {
        let mut batch = self.take(states, 2);
        self.copy.take_if(|copy| !copy.expand_known(&mut batch));
        if self.copy.is_some() { self.queue.push_back(Some(batch)) } else { self.send(batch) }
    }
}

/// Starts the thread that owns the model. It ends when its sender is dropped.
fn spawn<'scope>(
    scope: &'scope Scope<'scope, '_>,
    expander: &'scope Mutex<Expander>,
) -> (mpsc::Sender<Batch>, mpsc::Receiver<Delivery>) {
    let ((orders, pending), (done, deliveries)) = (mpsc::channel::<Batch>(), mpsc::channel());
    scope.spawn(move || {
        let mut copied_at = None;
        for mut batch in pending {
            let mut expander = lock(expander);
            // A model that is still learning would soon outdate its copy.
            let is_settled = expander.expand_known(&mut batch);
            let knowledge = expander.knowledge();
            let copy = (is_settled && copied_at.replace(knowledge) != Some(knowledge))
                .then(|| expander.copy())
                .flatten();
            if batch.halt.is_some() | done.send(Delivery { batch, knowledge, copy }).is_err() {
                break;
            }
        }
    });
    (orders, deliveries)
}
