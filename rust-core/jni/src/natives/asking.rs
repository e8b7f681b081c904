//! The native methods that ask about the run.

use super::boundary::{guarded, nullable_string, string_or_empty};
use crate::recorder::Recorder;
use crate::{failures, json, questions};
use jni::errors::Result;
use jni::objects::{JClass, JObject, JString};
use jni::sys::{jboolean, jlong};
use jni::{Env, EnvUnowned};
use recov_session::{Direction, Question};
use recov_trace::TestFailure;

fn question(env: &Env<'_>, [location, variable, call]: [JString<'_>; 3]) -> Result<Question> {
    let location = string_or_empty(env, &location)?;
    Ok(Question {
        location,
        variable: nullable_string(env, &variable)?,
        call: nullable_string(env, &call)?,
        ..Question::default()
    })
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_why<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    location: JString<'l>,
    variable: JString<'l>,
    call: JString<'l>,
) -> JString<'l> {
    guarded(env, |env| {
        let question = question(env, [location, variable, call])?;
        let asked = question.clone();
        env.new_string(questions::answer(
            move |session| session.why(&question, true),
            move |page, why| recov_render::why(page, why, &asked),
        ))
    })
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_slice<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    location: JString<'l>,
    variable: JString<'l>,
    call: JString<'l>,
    forward: jboolean,
    data_only: jboolean,
) -> JString<'l> {
    guarded(env, |env| {
        let question = question(env, [location, variable, call])?;
        let direction = if forward { Direction::Forward } else { Direction::Backward };
        let asked = question.clone();
        env.new_string(questions::answer(
            move |session| session.slice(&question, direction, data_only),
            move |page, slice| recov_render::slice(page, slice, &asked, direction),
        ))
    })
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_parse<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    reply: JString<'l>,
) -> JObject<'l> {
    guarded(env, |env| {
        let value = serde_json::from_str(&string_or_empty(env, &reply)?).unwrap_or_default();
        json::to_java(env, &value)
    })
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_explainTest<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    class: JString<'l>,
    method: JString<'l>,
    exception: jlong,
    began: jlong,
) -> JString<'l> {
    guarded(env, |env| {
        let failure = TestFailure {
            class: string_or_empty(env, &class)?,
            method: string_or_empty(env, &method)?,
            exception: exception as u64,
        };
        let text = Recorder::get()
            .and_then(|recorder| failures::explain_test(recorder, failure, began as u64));
        text.map_or(Ok(JString::default()), |text| env.new_string(text))
    })
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_explainUncaught<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
) {
    guarded(env, |_| Ok(Recorder::get().map(failures::explain_uncaught)));
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_saveTest<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    class: JString<'l>,
    method: JString<'l>,
    began: jlong,
) -> JString<'l> {
    guarded(env, |env| {
        let test = (string_or_empty(env, &class)?, string_or_empty(env, &method)?);
        let message =
            Recorder::get().and_then(|recorder| failures::save_test(recorder, test, began as u64));
        message.map_or(Ok(JString::default()), |message| env.new_string(message))
    })
}
