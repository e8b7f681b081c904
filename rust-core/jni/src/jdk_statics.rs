//! Reads the JDK's primitive and string statics, which replay cannot work out for itself.

use jni::errors::Result;
use jni::objects::{JCharArray, JClass, JObject, JObjectArray};
use jni::signature::RuntimeFieldSignature;
use jni::strings::JNIString;
use jni::{Env, JValueOwned, jni_sig, jni_str};
use recov_bytecode::{ClassFile, Flags, JdkImage, Kind, Member};
use recov_trace::{Header, StaticValue, Statics, Text};
use std::thread;

/// `classes` are initialised classes of `java.base`, so reading them runs no code.
pub fn read(
    env: &mut Env<'_>,
    header: &Header,
    classes: &JObjectArray<'_, JClass<'_>>,
    names: Vec<String>,
    at_start: bool,
) -> Result<Statics> {
    let mut statics = Statics { at_start, classes: Vec::new() };
    let (first, second) = names.split_at(names.len() / 2);
    let wanted = |names| wanted_fields(header, names, at_start);
    // The program cannot start until this is done, so two threads share the work.
    let halves = thread::scope(|scope| {
        let helper = thread::Builder::new().spawn_scoped(scope, || wanted(second));
        let first_half = wanted(first);
        first_half.zip(
            helper.ok().and_then(|helper| helper.join().ok()).unwrap_or_else(|| wanted(second)),
        )
    });
    let fields = halves.into_iter().flat_map(|(first, second)| first.into_iter().chain(second));
    for (index, (name, fields)) in names.into_iter().zip(fields).enumerate() {
        let values = env.with_local_frame(16, |env| -> Result<_> {
            let class = classes.get_element(env, index)?;
            fields
                .iter()
                .map(|field| Ok((field.name.clone(), value(env, &class, field)?)))
                .collect()
        })?;
        statics.classes.push((name, values));
    }
    Ok(statics)
}

/// The fields to read, as one list for each class.
fn wanted_fields(header: &Header, names: &[String], at_start: bool) -> Option<Vec<Vec<Member>>> {
    let jdk = JdkImage::open(&header.jdk_image())?;
    let of_class = |name: &String| {
        let all = jdk.class_in("java.base", name).and_then(|bytes| ClassFile::parse_fields(&bytes));
        all.into_iter().flatten().filter(|field| is_wanted(field, at_start)).collect()
    };
    Some(names.iter().map(of_class).collect())
}

/// A constant is in the class file, and a variable read after the start could have changed.
fn is_wanted(field: &Member, at_start: bool) -> bool {
    field.flags.is_static()
        && field.constant.is_none()
        && (at_start || field.flags.any(Flags::FINAL))
        && (Kind::of(&field.descriptor) != Kind::Reference
            || field.descriptor == "Ljava/lang/String;")
}

fn value(env: &mut Env<'_>, class: &JClass<'_>, field: &Member) -> Result<StaticValue> {
    let signature = RuntimeFieldSignature::from_str(&field.descriptor)?;
    let value =
        env.get_static_field(class, JNIString::from(&field.name), signature.field_signature())?;
    Ok(StaticValue::Number(match value {
        JValueOwned::Object(string) => return text(env, string).map(StaticValue::Text),
        JValueOwned::Bool(flag) => flag.into(),
        JValueOwned::Byte(number) => number.into(),
        JValueOwned::Char(letter) => letter.into(),
        JValueOwned::Short(number) => number.into(),
        JValueOwned::Int(number) => number.into(),
        JValueOwned::Long(number) => number,
        JValueOwned::Float(number) => number.to_bits().into(),
        JValueOwned::Double(number) => number.to_bits() as i64,
        JValueOwned::Void => 0,
    }))
}

/// By way of its characters: the `jni` crate's own conversion corrupts lone surrogates.
fn text(env: &mut Env<'_>, string: JObject<'_>) -> Result<Option<Text>> {
    if string.is_null() {
        return Ok(None);
    }
    let array = env.call_method(&string, jni_str!("toCharArray"), jni_sig!("()[C"), &[])?.l()?;
    let array = env.cast_local::<JCharArray<'_>>(array)?;
    let mut units = vec![0; array.len(env)?];
    array.get_region(env, 0, &mut units)?;
    env.delete_local_ref(array);
    env.delete_local_ref(string);
    Ok(Some(Text::from_units(&units)))
}
