//! The sentence for each caveat of an attribution.

use recov_bytecode::Classes;
use recov_inspect::obstacles::why_not_replayed;
use recov_inspect::printable;
use recov_provenance::{Attribution, Caveat, Suspicion};
use recov_replay::Choice;

/// What goes with an attribution's label, if anything does.
pub fn reason(classes: &Classes, attribution: &Attribution) -> Option<String> {
    let sentence = match attribution.caveat()? {
        Caveat::Constant => "it is a constant, which no step writes",
        Caveat::PartOfConstant => "it is part of a constant, which no step writes",
        Caveat::SetByLibraryInitialiser => {
            "a library set it when its class was initialised, outside any step"
        }
        Caveat::DefaultOfStatic => "no step has written it, so it holds its default",
        Caveat::UnwrittenSinceAllocation => "nothing has written it since it was allocated",
        Caveat::MadeByExpression => "the expression itself made it",

        Caveat::ClassUnavailable => "the class that declares it is not available",
        Caveat::SetOutsideRecording => {
            "it was set before the recording, or outside any recorded step"
        }
        Caveat::ArrayMadeOutsideRecording => "no recorded step made the array",
        Caveat::PassedInFromOutside => {
            "the JVM or a library passed it in, from outside any recorded step"
        }
        Caveat::ChangedByUnrecordedCode => {
            "code that was not recorded changed it: reflection, native code or another thread"
        }
        &Caveat::SetAtGate(Some(class)) => {
            let class = printable(&classes.short_name(class));
            return Some(format!("{class} set it by reflection, outside any recorded step"));
        }
        Caveat::SetAtGate(None) => "a library set it, outside any recorded step",
        Caveat::SetBeforeLoadedPart => "it was set before the part of the run that is here",
        Caveat::LambdaMadeBeforeLoadedPart => {
            "the lambda was made before the part of the run that is here, and may have captured it"
        }
        Caveat::CallBeganBeforeLoadedPart => {
            "the call began before the part of the run that is here"
        }

        Caveat::GapSinceWrite => "the recording has a gap since then",
        Caveat::UnreplayedCodeSinceWrite => {
            "code that could not be replayed may have written it since"
        }
        Caveat::WrittenThroughPossibleAlias => {
            "a later write may have been to the same object, by another name"
        }
        Caveat::RacingWrite => "another thread wrote it at about the same time",
        Caveat::ChangedAtUnknownTime => {
            "a later read shows that unseen code changed it, at some time"
        }

        &Caveat::NotReplayed(method, reason) => {
            return Some(why_not_replayed(classes, method, reason));
        }
        Caveat::NoWriteSeen => {
            "no write of this value was seen; this call could not be replayed, and may have made it"
        }
        Caveat::ReplayGuessed => {
            "replay had to guess on the way, since unseen code or another thread may have changed what it read"
        }
        Caveat::CallReadGuess => "unseen code may have changed what the call read",
        Caveat::MadeFromGuess => "unseen code may have changed what it was made from",
        Caveat::RestsOnChoice(Choice::Layout) => {
            "it rests on a hash or an order that the trace does not hold"
        }
        Caveat::RestsOnChoice(Choice::Timing) => {
            "it rests on the order of threads or on the time, which the trace does not settle"
        }
        Caveat::RestsOnChoice(Choice::Background) => {
            "a library's own thread could reach it, and the trace does not say when that ran"
        }
        Caveat::TakenFromEnumTable => {
            "the library took it from the table of its enum's constants, and what made it choose this one is not known"
        }
        Caveat::SeveralLambdasCapturedIt => {
            "several lambdas captured this same value, and any of them may be the one running"
        }

        Caveat::ExpressionReadsNoVariable => "it reads no variable of the run",
        Caveat::ExpressionReadsGuess => {
            "code that could not be replayed may have changed what the expression reads"
        }
        Caveat::ExpressionPathInDoubt => {
            "code that could not be replayed may have changed an object on the way to it"
        }
        Caveat::ExpressionValueUnknown => "replay could not work out what the expression gives",
        Caveat::ExpressionObstacle(words) | Caveat::ModelReason(words) => words,
    };
    Some(sentence.to_owned())
}

pub fn suspicion(classes: &Classes, suspicion: Suspicion) -> String {
    let sentence = match suspicion {
        Suspicion::NotReplayed(method, reason) => return why_not_replayed(classes, method, reason),
        Suspicion::PossibleAlias => {
            "it wrote this slot of an object of the same class, and replay cannot tell the two apart"
        }
        Suspicion::OtherThread => "it ran on another thread, in no known order",
        Suspicion::SharedHandle => "a call there had the same object or name",
    };
    sentence.to_owned()
}
