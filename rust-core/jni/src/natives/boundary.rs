//! What every native method needs: reading its Java arguments, and keeping our errors from Java.

use crate::warnings::warn_of_fault;
use jni::errors::Result;
use jni::objects::{JLongArray, JObjectArray, JString};
use jni::{Env, EnvUnowned, Outcome};

pub type Strings<'l> = JObjectArray<'l, JString<'l>>;

/// Runs a native method's body. No error or panic in it reaches the program.
pub fn guarded<'l, T: Default>(
    mut env: EnvUnowned<'l>,
    body: impl FnOnce(&mut Env<'l>) -> Result<T>,
) -> T {
    let outcome = env.with_env(|env| body(env).inspect_err(|_| env.exception_clear()));
    let cause = match outcome.into_outcome() {
        Outcome::Ok(result) => return result,
        Outcome::Err(error) => error.to_string(),
        Outcome::Panic(_) => "a bug in Recov".to_owned(),
    };
    warn_of_fault(&cause);
    T::default()
}

pub fn nullable_string(env: &Env<'_>, string: &JString<'_>) -> Result<Option<String>> {
    if string.is_null() { Ok(None) } else { string.try_to_string(env).map(Some) }
}

pub fn string_or_empty(env: &Env<'_>, string: &JString<'_>) -> Result<String> {
    Ok(nullable_string(env, string)?.unwrap_or_default())
}

pub fn nullable_strings(env: &mut Env<'_>, strings: &Strings<'_>) -> Result<Vec<Option<String>>> {
    let length = strings.len(env)?;
    let read = |index| {
        let string = strings.get_element(env, index)?;
        let text = nullable_string(env, &string);
        env.delete_local_ref(string);
        text
    };
    (0..length).map(read).collect()
}

pub fn object_ids(env: &Env<'_>, array: &JLongArray<'_>) -> Result<Vec<u64>> {
    let mut ids = vec![0; array.len(env)?];
    array.get_region(env, 0, &mut ids)?;
    Ok(ids.into_iter().map(|id| id as u64).collect())
}
