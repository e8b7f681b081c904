//! Hands JSON to Java as maps, lists and strings, so that the jar needs no parser of its own.

use jni::errors::Result;
use jni::objects::JObject;
use jni::{Env, jni_sig, jni_str};
use serde_json::Value;

pub fn to_java<'l>(env: &mut Env<'l>, value: &Value) -> Result<JObject<'l>> {
    Ok(match value {
        Value::Null => JObject::null(),
        Value::String(text) => env.new_string(text)?.into(),
        Value::Bool(_) | Value::Number(_) => env.new_string(value.to_string())?.into(),
        Value::Array(items) => {
            let list = env.new_object(jni_str!("java/util/ArrayList"), jni_sig!("()V"), &[])?;
            for item in items {
                let item = to_java(env, item)?;
                env.call_method(
                    &list,
                    jni_str!("add"),
                    jni_sig!("(Ljava/lang/Object;)Z"),
                    &[(&item).into()],
                )?;
                env.delete_local_ref(item);
            }
            list
        }
        Value::Object(entries) => {
            let map = env.new_object(jni_str!("java/util/HashMap"), jni_sig!("()V"), &[])?;
            for (key, item) in entries {
                let (key, item) = (env.new_string(key)?, to_java(env, item)?);
                let put = jni_sig!("(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;");
                env.call_method(&map, jni_str!("put"), put, &[(&key).into(), (&item).into()])?;
                env.delete_local_ref(key);
                env.delete_local_ref(item);
            }
            map
        }
    })
}
