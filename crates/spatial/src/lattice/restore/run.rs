//! Reading an image, and restoring each of its channels.

use spatial_core::{Seed, Warning};
use spatial_lattice::{Blur, ImagePrior};

use super::blur::{BlurKernel, Kernel};
use super::picture::Picture;
use super::result::{KINDS, RestoreResult};
use super::settings::Restore;
use crate::data::Data;
use crate::error::Error;
use crate::run::Context;

impl Restore {
    pub(super) fn analyse(
        &self,
        data: &Data,
        mut context: Context,
    ) -> Result<RestoreResult, Error> {
        let kernel = self.blur.as_ref().map(BlurKernel::kernel).transpose()?;
        context.expect_output(KINDS)?;
        let restoration = self.restoration()?.monitor(context.monitor());
        self.maps.check(self.chosen_prior(), self.method)?;
        let inputs = [
            data.path(),
            self.truth.as_ref().and_then(Data::path),
            kernel.as_ref().and_then(Kernel::path),
        ];
        inputs.into_iter().flatten().try_for_each(|path| context.protect(path))?;
        context.expect_free(context.destination().paths().chain(self.maps.paths()))?;
        let observed = Picture::read(data, &mut context)?;
        self.check_colour(&observed, data, &context)?;
        let truth = self
            .truth
            .as_ref()
            .map(|truth| read_truth(truth, &observed, &mut context))
            .transpose()?;
        let (blur, blur_text) = match kernel {
            Some(kernel) => kernel.load(&mut context)?,
            None => (Blur::default(), context.say("none (assumed; see ⟦blur⟧)")),
        };
        let (restoration, mut results) = (restoration.blur(blur.clone()), Vec::new());
        for (rank, (channel, name)) in (0..).zip(observed.channels.iter().zip(observed.names())) {
            let seed = Seed::new(context.seed().value().wrapping_add(rank));
            let result = restoration.clone().seed(seed).restore(channel).map_err(explain)?;
            let is_grey = observed.channels.len() == 1;
            for warning in result.warnings() {
                let named =
                    Warning::new(warning.kind(), format!("in the {name} channel, {warning}"));
                context.warn([if is_grey { warning } else { &named }]);
            }
            results.push(result);
        }
        let compare = |truth: Picture| {
            let truths = truth.channels.iter().cycle();
            results.iter().zip(truths).map(|(result, truth)| result.compare(truth)).collect()
        };
        Ok(RestoreResult {
            data: data.clone(),
            prior: self.chosen_prior(),
            method: self.method,
            blur,
            blur_text,
            comparisons: Option::<Result<_, _>>::transpose(truth.map(compare))?,
            observed,
            results,
            context,
        })
    }

    fn check_colour(
        &self,
        observed: &Picture,
        data: &Data,
        context: &Context,
    ) -> Result<(), Error> {
        if observed.channels.len() > 1 && self.chosen_prior() == ImagePrior::Potts {
            let message = "the image has colours, but the Potts prior takes grey levels; make it grey, or \
                           choose another prior";
            return Err(Error::data(message).within(data));
        }
        let mut outputs =
            context.destination().output.as_deref().into_iter().chain(self.maps.paths());
        outputs.try_for_each(|path| observed.expect_room(path, data))
    }
}

fn read_truth(data: &Data, observed: &Picture, context: &mut Context) -> Result<Picture, Error> {
    let truth = Picture::read(data, context)?;
    let size = |picture: &Picture| [picture.grid().columns(), picture.grid().rows()];
    let differs_in_depth = truth.depth.zip(observed.depth).is_some_and(|(a, b)| a != b);
    if size(&truth) != size(observed)
        || truth.channels.len() > observed.channels.len()
        || differs_in_depth
    {
        let [theirs, ours] = [&truth, observed].map(|picture| {
            format!("{} of {} by {}", picture.kind(), size(picture)[0], size(picture)[1])
        });
        let message =
            format!("the truth is {theirs}, but the image is {ours}; give one that matches");
        return Err(Error::data(message).within(data));
    }
    Ok(truth)
}

/// Names the setting behind a bad argument. The fault of any other, such as a pixel, lies in the image.
fn explain(error: spatial_lattice::Error) -> Error {
    let spatial_lattice::Error::InvalidArgument(invalid) = &error else { return error.into() };
    let setting = match invalid.name() {
        "first temperature" | "last temperature" => "⟦temperatures⟧".into(),
        name @ ("noise" | "weight" | "threshold" | "range" | "classes" | "levels" | "sweeps"
        | "tolerance" | "chains" | "draws" | "thin") => format!("⟦{name}⟧"),
        _ => return error.into(),
    };
    Error::from(error).see(&setting)
}
