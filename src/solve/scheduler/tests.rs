use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::base::ErrorKind;

const EQUAL: Claim = Claim::Turns { share: Share::fixed(1.0), handicap: Duration::ZERO };
const LONG: Duration = Duration::from_secs(60);

fn next<T: Send + 'static, R: Send + 'static>(scheduler: &mut Scheduler<T, R>) -> (usize, Event<T, R>) {
    std::iter::repeat_with(|| scheduler.poll(LONG).unwrap()).flatten().next().unwrap()
}

fn until_stopped<T, R>(context: Context<T, R>) -> Result<T> {
    loop {
        context.budget.check()?;
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn all_get_turns_and_never_more_at_once_than_there_are_threads() {
    let (at_work, served) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = |context: Context<()>| {
        served.fetch_add(1, Ordering::SeqCst);
        while served.load(Ordering::SeqCst) < 5 {
            context.budget.check()?;
            assert!(at_work.fetch_add(1, Ordering::SeqCst) < 2);
            std::thread::sleep(Duration::from_millis(1));
            at_work.fetch_sub(1, Ordering::SeqCst);
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let mut scheduler = Scheduler::new(&Budget::default().with_threads(2));
        for _ in 0..5 {
            scheduler.start_in(scope, EQUAL, work).unwrap();
        }
        for _ in 0..5 {
            assert!(matches!(next(&mut scheduler), (_, Event::Exit(Ok(())))));
        }
    });
}

#[test]
fn a_member_that_waits_for_its_turn_or_its_start_can_be_stopped() {
    let budget = Budget::default().with_threads(1);
    let mut scheduler = Scheduler::<(), ()>::new(&budget);
    let (release, blocked) = channel::<()>();
    let hog = move |context: Context<(), ()>| {
        context.report(());
        _ = blocked.recv();
        Ok(())
    };
    scheduler.start(EQUAL, &budget, hog).unwrap();
    assert!(matches!(next(&mut scheduler), (0, Event::Report(()))));

    for claim in [EQUAL, Claim::Thread { delay: Duration::MAX }] {
        let limited = budget.clone().with_time_limit(Duration::from_millis(20));
        scheduler.start(claim, &limited, |_| Ok(())).unwrap();
        assert!(matches!(next(&mut scheduler), (1.., Event::Exit(Err(error))) if error.is_stop()));
    }
    drop(release);
}

#[test]
fn a_panic_arrives_as_an_error_and_frees_the_thread() {
    let budget = Budget::default().with_threads(1);
    let mut scheduler = Scheduler::<u8>::new(&budget);
    scheduler.start(EQUAL, &budget, |_| panic!("on purpose")).unwrap();
    assert!(
        matches!(next(&mut scheduler), (0, Event::Exit(Err(error))) if error.kind() == ErrorKind::Internal)
    );

    scheduler.start(EQUAL, &budget, |_| Ok(7)).unwrap();
    assert!(matches!(next(&mut scheduler), (1, Event::Exit(Ok(7)))));
    assert_eq!(scheduler.running().count(), 0);
}

#[test]
fn nothing_is_heard_from_a_stopped_member() {
    let budget = Budget::default();
    let mut scheduler = Scheduler::<u8>::new(&budget);
    std::thread::scope(|scope| {
        scheduler.start_in(scope, Claim::AT_ONCE, until_stopped).unwrap();
        scheduler.stop(|number| number == 0);
    });
    scheduler.start(Claim::AT_ONCE, &budget, |_| Ok(7)).unwrap();
    assert!(matches!(next(&mut scheduler), (1, Event::Exit(Ok(7)))));
}

#[test]
fn a_result_is_delivered_before_a_member_that_ignores_its_budget_has_ended() {
    let (release, blocked) = channel::<()>();
    let job = move |scheduler: &mut Scheduler<(), ()>| {
        let budget = scheduler.budget().clone();
        scheduler.start(Claim::AT_ONCE, &budget, until_stopped)?;
        scheduler.start(Claim::AT_ONCE, &budget, move |context| {
            context.report(());
            _ = blocked.recv();
            Ok(())
        })?;
        Ok(next(scheduler).0)
    };
    let (sender, result) = channel();
    let deliver = move |result| sender.send(result).unwrap();
    let background = Background::start(&Budget::default(), job, deliver).unwrap();

    assert_eq!(result.recv().unwrap().unwrap(), 1);
    assert!(!background.wait(Duration::from_millis(5)));
    drop(release);
    assert!(background.wait(LONG));
}

#[test]
fn rounds_grow_and_the_last_member_gets_no_limit() {
    let mut turns = Vec::new();
    let result =
        Rounds { first: 4.0, others: 0.5, growth: 3.0 }.run(vec!['a', 'b', 'c'], |member, length| {
            turns.push((member, length));
            Ok(match turns.len() {
                4 | 6 => Turn::Retired,
                7 => Turn::Done(member),
                _ => Turn::Unfinished,
            })
        });
    assert_eq!(result.unwrap(), Some('b'));
    let limited = [('a', 4.0), ('b', 2.0), ('c', 2.0), ('a', 12.0), ('b', 12.0), ('c', 6.0)];
    assert_eq!(turns[..6], limited.map(|(member, length)| (member, Some(length))));
    assert_eq!(turns[6], ('b', None));
}
