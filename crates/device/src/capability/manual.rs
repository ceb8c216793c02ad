//! Keeps the tables of `docs/features.md` true. `BLESS=1 cargo test -p tuff-device` rewrites them.

use super::limits::LIMITS;
use super::{DEVICE_EXTENSIONS, Extension, Feature, INSTANCE_EXTENSIONS};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/features.md");
const MARK: &str =
    "<!-- A test writes the rest of this page: BLESS=1 cargo test -p tuff-device -->\n";

/// The specification's spelling of a member that `ash` spells in snake case.
fn camel_case(snake: &str) -> String {
    let capitalize = |word: &str| match word {
        "astc" | "bc" | "etc2" | "a4r4g4b4" | "a4b4g4r4" => word.to_uppercase(),
        "ldr" | "hdr" | "3d" => format!("_{}", word.to_uppercase()),
        _ => word[..1].to_uppercase() + &word[1..],
    };
    let mut words = snake.split('_');
    let first = words.next().map(str::to_owned);
    first.into_iter().chain(words.map(capitalize)).collect()
}

fn extension_table(extensions: &[Extension]) -> String {
    let row =
        |extension: &Extension| format!("| `VK_{}` | {} |\n", extension.name, extension.revision);
    format!(
        "| Extension | Revision |\n|---|--:|\n{}",
        String::from_iter(extensions.iter().map(row))
    )
}

fn feature_table() -> String {
    let row = |feature: &Feature| {
        let answer = if feature.is_supported() { "yes" } else { "**no**" };
        format!("| `{}` | {answer} |\n", camel_case(&format!("{feature:?}")))
    };
    format!(
        "| Feature | Supported |\n|---|---|\n{}",
        String::from_iter(Feature::ALL.iter().map(row))
    )
}

fn limit_table() -> String {
    macro_rules! rows {
        ($($limit:ident),*) => {
            [$(format!("| `{}` | {:?} |\n", camel_case(stringify!($limit)), LIMITS.$limit)),*]
        };
    }
    let rows = rows![
        max_image_dimension2_d,
        max_image_dimension3_d,
        max_image_array_layers,
        max_storage_buffer_range,
        max_uniform_buffer_range,
        max_texel_buffer_elements,
        max_push_constants_size,
        max_bound_descriptor_sets,
        max_per_stage_resources,
        max_compute_shared_memory_size,
        max_compute_work_group_invocations,
        max_compute_work_group_count,
        max_color_attachments,
        max_viewports
    ];
    format!("| Limit | Value |\n|---|--:|\n{}", rows.concat())
}

#[test]

fn the_manual_lists_what_the_tables_declare() {
    let sections = [
        ("Main limits", limit_table()),
        ("Instance extensions", extension_table(INSTANCE_EXTENSIONS)),
        ("Device extensions", extension_table(DEVICE_EXTENSIONS)),
        ("Features", feature_table()),
    ];
    let expected = sections.map(|(title, table)| format!("\n## {title}\n\n{table}")).concat();
    let page = std::fs::read_to_string(PATH).unwrap();
    let (introduction, tables) = page.split_once(MARK).unwrap();
    if std::env::var_os("BLESS").is_some() {
        return std::fs::write(PATH, [introduction, MARK, &expected].concat()).unwrap();
    }
    assert!(tables == expected, "docs/features.md is stale: BLESS=1 cargo test -p tuff-device");
}
