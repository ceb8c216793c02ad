//! `tuff info`: what the device offers with the current settings, from the driver's own tables.

use std::io::{self, Write};
use std::process::ExitCode;

use ash::vk;
use serde_json::{Value, json};
use tuff_device::Instance;
use tuff_device::capability::{self, Extension, Feature, INSTANCE_EXTENSIONS};
use tuff_device::image::format_properties;
use tuff_engine::Engine;
use tuff_format::Format;

use crate::driver::version;
use crate::failure::{Context, Result};

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<ExitCode> {
    let info = describe(&Instance::new(capability::API_VERSION, &[]).context("cannot start")?);
    if args.json {
        writeln!(out, "{info:#}")?
    } else {
        print(&info, 0, out)?
    }
    Ok(ExitCode::SUCCESS)
}

fn describe(instance: &Instance) -> Value {
    let properties = capability::vulkan10(&instance.settings);
    let name = |extension: &Extension| format!("VK_{}", extension.name);
    let features = Feature::ALL.iter().filter(|feature| feature.is_supported());
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "vulkan": version(properties.api_version),
        "engine": Engine::new(&instance.settings).name(),
        "threads": instance.settings.threads,
        "instanceExtensions": Value::from_iter(INSTANCE_EXTENSIONS.iter().map(name)),
        "deviceExtensions": Value::from_iter(instance.device_extensions().iter().map(name)),
        "features": Value::from_iter(features.map(|feature| camel_case(&format!("{feature:?}")))),
        "limits": limits(&properties.limits),
        "formats": Value::from_iter(Format::all().map(|format| format_entry(instance, format.id))),
    })
}

/// The specification's spelling of a member that `ash` has in snake case.
fn camel_case(name: &str) -> String {
    let spell = |(index, word): (usize, &str)| match word {
        "astc" => "ASTC_".to_owned(),
        "etc2" | "bc" | "ldr" | "hdr" | "3d" | "a4r4g4b4" | "a4b4g4r4" => word.to_uppercase(),
        _ if index == 0 => word.to_owned(),
        _ => word[..1].to_uppercase() + &word[1..],
    };
    name.split('_').enumerate().map(spell).collect()
}

/// `Debug` is the only list of this structure's members that `ash` has.
fn limits(limits: &vk::PhysicalDeviceLimits) -> Value {
    let text = format!("{limits:#?}").replace(",\n    ]", "]").replace("\n        ", "");
    let members = text.lines().filter_map(|line| line.trim().strip_suffix(',')?.split_once(": "));
    let value = |text: &str| text.parse().unwrap_or_else(|_| flag_names(text));
    members.map(|(name, text)| (camel_case(name), value(text))).collect()
}

fn flag_names(flags: &str) -> Value {
    flags.split(" | ").filter(|name| !name.is_empty()).collect()
}

fn format_entry(instance: &Instance, id: vk::Format) -> (String, Value) {
    let properties = format_properties(instance.offered_format(id));
    let names = |features: vk::FormatFeatureFlags2| flag_names(&format!("{features:?}"));
    let image = names(properties.optimal_tiling_features);
    (format!("{id:?}"), json!({ "image": image, "buffer": names(properties.buffer_features) }))
}

/// Prints an object as an indented outline. Lists at the top level have an item on each line.
fn print(object: &Value, depth: usize, out: &mut impl Write) -> io::Result<()> {
    let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    for (name, value) in object.as_object().into_iter().flatten() {
        write!(out, "{:1$}{name}:", "", 2 * depth)?;
        let separator = if depth == 0 { "\n  " } else { " " };
        match value {
            Value::Object(_) => writeln!(out).and_then(|()| print(value, depth + 1, out))?,
            Value::Array(items) => {
                items.iter().try_for_each(|item| write!(out, "{separator}{}", plain(item)))?;
                writeln!(out)?;
            }
            _ => writeln!(out, " {}", plain(value))?,
        }
    }
    Ok(())
}
