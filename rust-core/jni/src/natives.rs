//! The native methods of `Core.java`, under the name that the build gives that class.
#![allow(unsafe_code, reason = "the JVM finds these by their unmangled names")]

mod asking;
mod boundary;
mod recording;
