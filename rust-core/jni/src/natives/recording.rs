//! The native methods that record the run.

use super::boundary::{
    Strings, guarded, nullable_string, nullable_strings, object_ids, string_or_empty,
};
use crate::jdk_statics;
use crate::lanes::{CLOCK, OBJECT_LANE};
use crate::recorder::Recorder;
use jni::EnvUnowned;
use jni::objects::{JByteArray, JCharArray, JClass, JIntArray, JLongArray, JObjectArray, JString};
use jni::sys::{jboolean, jint, jlong};
use recov_trace::{ApplicationClass, Chunk, FieldHandle, LibraryClass, LoadedClass, Thread};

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
        let mut words = nullable_strings(env, &settings)?.into_iter().flatten();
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
        let reasons = (0..).zip(nullable_strings(env, &skipped)?);
        add(Chunk::ApplicationClass(ApplicationClass {
            name: string_or_empty(env, &name)?,
            loaders: object_ids(env, &loaders)?,
            origin: string_or_empty(env, &origin)?,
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
        let (origin, bytes) = (string_or_empty(env, &origin)?, env.convert_byte_array(&bytes)?);
        add(Chunk::LibraryClass(LibraryClass {
            name: string_or_empty(env, &name)?,
            loaders: object_ids(env, &loaders)?,
            checksum: crc32fast::hash(&bytes),
            bytes: Some(bytes.into()),
            failure: nullable_string(env, &failure)?,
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
    guarded(env, |env| string_or_empty(env, &name).map(|name| add(Chunk::Rewritten(name))));
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_RecovCore_fieldHandle<'l>(
    env: EnvUnowned<'l>,
    _: JClass<'l>,
    class: JString<'l>,
    field: JString<'l>,
    can_write: jboolean,
) {
    guarded(env, |env| {
        let (class, field) = (string_or_empty(env, &class)?, string_or_empty(env, &field)?);
        add(Chunk::FieldHandle(FieldHandle { class, field, can_write }));
        Ok(())
    });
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
        let names = nullable_strings(env, &names)?.into_iter().flatten().collect();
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
        let mut words = nullable_strings(env, &pairs)?.into_iter();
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
        let mut words = nullable_strings(env, &pairs)?.into_iter().flatten();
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
    let name = guarded(env, |env| string_or_empty(env, &name));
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
