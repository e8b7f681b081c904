//! The native methods of `Core.java`, under the name that the build gives that class.
#![allow(unsafe_code, reason = "the JVM finds these by their unmangled names")]

mod asking;

use crate::jdk_statics;
use crate::lanes::{CLOCK, OBJECT_LANE};
use crate::recorder::{Recorder, warn_of_fault};
use jni::errors::Result;
use jni::objects::{JByteArray, JCharArray, JClass, JIntArray, JLongArray, JObjectArray, JString};
use jni::sys::{jboolean, jint, jlong};
use jni::{Env, EnvUnowned, Outcome};
use recov_trace::{ApplicationClass, Chunk, LibraryClass, LoadedClass, Thread};

type Strings<'l> = JObjectArray<'l, JString<'l>>;

/// Runs a native method's body. No error or panic in it reaches the program.
fn guarded<'l, T: Default>(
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

fn text(env: &Env<'_>, string: &JString<'_>) -> Result<Option<String>> {
    if string.is_null() { Ok(None) } else { string.try_to_string(env).map(Some) }
}

fn required(env: &Env<'_>, string: &JString<'_>) -> Result<String> {
    Ok(text(env, string)?.unwrap_or_default())
}

fn texts(env: &mut Env<'_>, strings: &Strings<'_>) -> Result<Vec<Option<String>>> {
    let length = strings.len(env)?;
    let read = |index| {
        let string = strings.get_element(env, index)?;
        let text = text(env, &string);
        env.delete_local_ref(string);
        text
    };
    (0..length).map(read).collect()
}

fn ids(env: &Env<'_>, array: &JLongArray<'_>) -> Result<Vec<u64>> {
    let mut ids = vec![0; array.len(env)?];
    array.get_region(env, 0, &mut ids)?;
    Ok(ids.into_iter().map(|id| id as u64).collect())
}

fn add(chunk: Chunk) {
    if let Some(recorder) = Recorder::get() {
        recorder.add(chunk);
    }
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_start<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    settings: Strings<'l>,
) -> JString<'l> {
    guarded(env, |env| {
        let mut words = texts(env, &settings)?.into_iter().flatten();
        let settings = std::iter::from_fn(|| Some((words.next()?, words.next()?))).collect();
        Recorder::start(settings)
            .map_or_else(|why| env.new_string(why), |()| Ok(JString::default()))
    })
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_applicationClass<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    name: JString<'l>,
    loaders: JLongArray<'l>,
    origin: JString<'l>,
    bytes: JByteArray<'l>,
    first_method: jint,
    skipped: Strings<'l>,
) {
    guarded(env, |env| {
        let reasons = (0..).zip(texts(env, &skipped)?);
        add(Chunk::ApplicationClass(ApplicationClass {
            name: required(env, &name)?,
            loaders: ids(env, &loaders)?,
            origin: required(env, &origin)?,
            bytes: env.convert_byte_array(&bytes)?.into(),
            first_method: first_method as u32,
            skipped: reasons.filter_map(|(index, reason)| Some((index, reason?))).collect(),
        }));
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_libraryClass<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    name: JString<'l>,
    loaders: JLongArray<'l>,
    origin: JString<'l>,
    bytes: JByteArray<'l>,
    failure: JString<'l>,
) {
    guarded(env, |env| {
        let (origin, bytes) = (required(env, &origin)?, env.convert_byte_array(&bytes)?);
        add(Chunk::LibraryClass(LibraryClass {
            name: required(env, &name)?,
            loaders: ids(env, &loaders)?,
            checksum: crc32fast::hash(&bytes),
            bytes: Some(bytes.into()),
            failure: text(env, &failure)?,
            origin,
        }));
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_rewritten<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    name: JString<'l>,
) {
    guarded(env, |env| required(env, &name).map(|name| add(Chunk::Rewritten(name))));
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_secret<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    letters: JCharArray<'l>,
) {
    guarded(env, |env| {
        let mut units = vec![0; letters.len(env)?];
        letters.get_region(env, 0, &mut units)?;
        Ok(Recorder::get()
            .map(|recorder| recorder.secrets().add(&String::from_utf16_lossy(&units))))
    });
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_statics<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    classes: JObjectArray<'l, JClass<'l>>,
    names: Strings<'l>,
    at_start: jboolean,
) {
    guarded(env, |env| {
        let Some(recorder) = Recorder::get() else { return Ok(()) };
        let names = texts(env, &names)?.into_iter().flatten().collect();
        recorder.add(Chunk::Statics(jdk_statics::read(
            env,
            &recorder.header,
            &classes,
            names,
            at_start,
        )?));
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_properties<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    pairs: Strings<'l>,
) {
    guarded(env, |env| {
        let mut words = texts(env, &pairs)?.into_iter();
        add(Chunk::Properties(
            std::iter::from_fn(|| Some((words.next()??, words.next()?))).collect(),
        ));
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_loadedClasses<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    pairs: Strings<'l>,
    hashes: JIntArray<'l>,
) {
    guarded(env, |env| {
        let mut numbers = vec![0; hashes.len(env)?];
        hashes.get_region(env, 0, &mut numbers)?;
        let mut words = texts(env, &pairs)?.into_iter().flatten();
        let classes = numbers.into_iter().map_while(|identity_hash| {
            let (name, order) = (words.next()?, words.next()?);
            let method_order = order.split_terminator('.').map(str::to_owned).collect();
            Some(LoadedClass { name, identity_hash, method_order })
        });
        add(Chunk::LoadedClasses(classes.collect()));
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_finish<'l>(env: EnvUnowned<'l>, _: JClass<'l>) {
    guarded(env, |_| Ok(Recorder::get().map(Recorder::finish)));
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_clock<'l>(_: EnvUnowned<'l>, _: JClass<'l>) -> jlong {
    CLOCK.as_ptr().expose_provenance() as jlong
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_openThreadLane<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    object: jlong,
    name: JString<'l>,
) -> jlong {
    let name = guarded(env, |env| required(env, &name));
    let thread = Thread { object: object as u64, name };
    Recorder::get().map_or(0, |recorder| recorder.lanes().open(thread).into())
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_openObjectLane<'l>(
    _: EnvUnowned<'l>,
    _: JClass<'l>,
) -> jlong {
    OBJECT_LANE.into()
}

/// Has no fallback, since Java writes to the address: nothing in it may fail.
#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_flush<'l>(
    _: EnvUnowned<'l>,
    _: JClass<'l>,
    lane: jlong,
    size: jint,
) -> jlong {
    let renew =
        |recorder: &Recorder| recorder.with_lanes(|lanes| lanes.renew(lane as u32, size as usize));
    Recorder::get().map_or(0, renew) as jlong
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_close<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    lane: jlong,
) {
    guarded(env, |_| {
        Ok(Recorder::get().map(|recorder| recorder.with_lanes(|lanes| lanes.close(lane as u32))))
    });
}
