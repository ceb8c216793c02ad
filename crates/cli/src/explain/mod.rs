//! `tuff explain`: what an image view resolves to, by the driver's own code and without a device.

mod arguments;
mod report;

use std::io::{self, Write};
use std::process::ExitCode;

pub use arguments::Args;
use tuff_image::{ImageLayout, Placement, PlaneLayout, View, ViewFeatures};

/// Prints the report. The exit code is 1 if the driver would refuse the image or the view.
pub fn run(args: &Args, out: &mut impl Write) -> io::Result<ExitCode> {
    let layout = match ImageLayout::new(args.image()) {
        Ok(layout) => layout,
        Err(error) => return refuse(out, &error),
    };
    report::image(out, &layout)?;

    let features = ViewFeatures { sliced_view_of_3d: !args.no_sliced_feature };
    match View::resolve(&layout, placement(&layout), &args.view(layout.info()), features) {
        Ok(view) => report::view(out, layout.info(), &view, &args.at).map(|()| ExitCode::SUCCESS),
        Err(violation) => refuse(out, &violation),
    }
}

/// With its memory at address 0, an image's addresses are offsets.
fn placement(layout: &ImageLayout) -> Placement {
    if layout.info().has_sparse_blocks() {
        return Placement::default();
    }
    let offset = |index| layout.planes().get(index).map_or(0, |plane: &PlaneLayout| plane.offset);
    Placement { planes: std::array::from_fn(offset), decoded: Some(0) }
}

fn refuse(out: &mut impl Write, reason: &dyn std::error::Error) -> io::Result<ExitCode> {
    writeln!(out, "Refused: {reason}").map(|()| ExitCode::FAILURE)
}

#[cfg(test)]
mod tests {
    use std::process::ExitCode;

    use clap::Parser;

    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        args: super::Args,
    }

    fn explain(arguments: &str) -> (ExitCode, String) {
        let command = Command::try_parse_from(["explain"].into_iter().chain(arguments.split(' ')));
        let mut text = Vec::new();
        let code = super::run(&command.unwrap().args, &mut text).unwrap();
        (code, String::from_utf8(text).unwrap())
    }

    #[test]
    fn a_coordinate_lands_on_different_slices_for_storage_and_sampling() {
        let (code, text) = explain(
            "R32_UINT 16x16x16 --mip 1 --slice-offset 2 --slice-count 4 --at 1,2,0 --at 0,0,-1",
        );
        let (sampled, storage) = text.split_once("Storage image").unwrap();
        assert_eq!(code, ExitCode::SUCCESS);
        assert!(sampled.contains("(1, 2, 0) is in slice 0 of mip 1, at byte 16452"), "{text}");
        assert!(storage.contains("(1, 2, 0) is in slice 2 of mip 1, at byte 16964"), "{text}");
        assert!(storage.contains("(0, 0, -1) is outside 8x8x4"), "{text}");
    }

    #[test]
    fn the_examples_in_the_manual_are_true() {
        for page in
            [include_str!("../../../../docs/views.md"), include_str!("../../../../docs/sparse.md")]
        {
            let (_, example) = page.split_once("$ tuff explain ").unwrap();
            let (arguments, rest) = example.split_once('\n').unwrap();
            assert_eq!(explain(arguments).1, rest.split_once("```").unwrap().0);
        }
    }

    #[test]
    fn a_2d_view_of_a_sparse_volume_of_3d_blocks_starts_inside_both_kinds_of_block() {
        let flags = "--flags sparse-residency,2d-view-compatible";
        let (_, text) = explain(&format!(
            "VK_FORMAT_ASTC_3x3x3_SRGB_BLOCK_EXT 96x48x96 {flags} --view 2d --layer 52 --at 50,4,0"
        ));
        // The compressed block is (16, 1, 17), and a sparse one has 16 of them along each axis.
        assert!(text.contains("in slice 52 of mip 0, at byte 4352 of sparse block 3"), "{text}");
    }

    #[test]
    fn a_block_texel_view_is_measured_in_blocks() {
        let flags = "--flags mutable-format,block-texel-view-compatible";
        let (_, text) = explain(&format!(
            "bc1_rgb_unorm_block 22x22 {flags} --mip 2 --view-format VK_FORMAT_R32G32_UINT"
        ));
        assert!(text.contains(" 2x2x1 "), "{text}");
    }

    #[test]
    fn a_broken_rule_is_named_and_fails() {
        let (code, text) = explain("R8_UNORM 4x4x4 --view 2d --layer 1");
        assert_eq!(code, ExitCode::FAILURE);
        assert!(text.contains("Refused: VUID-VkImageViewCreateInfo-image-06728"), "{text}");
    }
}
