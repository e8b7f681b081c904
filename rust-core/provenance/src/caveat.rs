//! What an evidence label alone does not say.

use recov_bytecode::{ClassId, MethodId};
use recov_replay::{Choice, Reason};

/// Why an answer is in doubt, or has no writer.
#[derive(Clone, Debug, PartialEq)]
pub enum Caveat {
    // No step wrote it.
    Constant,
    PartOfConstant,
    SetByLibraryInitialiser,
    DefaultOfStatic,
    /// The writer that is named only allocated the object.
    UnwrittenSinceAllocation,
    MadeByExpression,

    // The write is outside what was recorded or loaded.
    ClassUnavailable,
    SetOutsideRecording,
    ArrayMadeOutsideRecording,
    PassedInFromOutside,
    ChangedByUnrecordedCode,
    /// A gate saw the write, outside any recorded call. The class is the one that used reflection.
    SetAtGate(Option<ClassId>),
    SetBeforeLoadedPart,
    LambdaMadeBeforeLoadedPart,
    CallBeganBeforeLoadedPart,

    // Something may have overwritten it.
    GapSinceWrite,
    UnreplayedCodeSinceWrite,
    WrittenThroughPossibleAlias,
    RacingWrite,
    /// A later read saw another value, and nothing says when it changed.
    ChangedAtUnknownTime,

    // Replay could not follow all the way.
    NotReplayed(Option<MethodId>, Reason),
    NoWriteSeen,
    ReplayGuessed,
    CallReadGuess,
    MadeFromGuess,
    RestsOnChoice(Choice),
    TakenFromEnumTable,
    SeveralLambdasCapturedIt,

    // About an expression that the user wrote.
    ExpressionReadsNoVariable,
    ExpressionReadsGuess,
    ExpressionPathInDoubt,
    ExpressionValueUnknown,
    /// What stopped the evaluation, in the evaluator's words.
    ExpressionObstacle(String),

    /// Why a model chose the writer, in the model's words.
    ModelReason(String),
}

/// Why another event cannot be ruled out as the writer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Suspicion {
    NotReplayed(Option<MethodId>, Reason),
    /// It wrote the same field of an object that may be the same one.
    PossibleAlias,
    OtherThread,
    /// It is a call that had the same object or file name.
    SharedHandle,
}
