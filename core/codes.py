"""Every warning and error code, with its meaning, and for an error the HTTP status where that is not 422.

The table is the type, so mypy refuses a code that is not here. docs/codes.md is made from it.
"""

# ruff: noqa: UP007 (a Union holds one row to a line)

from typing import Annotated, Any, Literal, TypeAlias, Union, get_args

BAD_INPUT = 422

ReadingWarning: TypeAlias = Union[
    Annotated[Literal["assumed_columns"], "The columns have no headings, so their roles were guessed"],
    Annotated[Literal["assumed_decimal"], "The decimal mark was guessed"],
    Annotated[Literal["assumed_encoding"], "The text's encoding was guessed"],
    Annotated[Literal["assumed_quantity"], "The values may be levels or spectra, and not a response"],
    Annotated[Literal["assumed_sign"], "The sign of the imaginary part or the phase was settled for you"],
    Annotated[Literal["assumed_unit"], "A column states no unit, so one was chosen"],
    Annotated[Literal["columns_disagree"], "Columns that should say the same do not"],
    Annotated[Literal["columns_skipped"], "Some columns were not read"],
    Annotated[Literal["converted_unit"], "The values were scaled to SI"],
    Annotated[Literal["count_mismatch"], "The file holds another number of samples than it declares"],
    Annotated[Literal["file_truncated"], "The file is cut short"],
    Annotated[Literal["huge_reflection"], "A reflection is far over 1, so the quantity or the form may be wrong"],
    Annotated[Literal["index_as_frequency"], "The frequencies look like row numbers"],
    Annotated[Literal["input_order"], "The order in which the file's inputs were taken"],
    Annotated[Literal["mixed_mode"], "Rows and columns are modes, not ports"],
    Annotated[Literal["name_mismatch"], "The extension gives another number of ports than the content"],
    Annotated[Literal["negative_frequencies"], "Some frequencies are negative. A fit uses their mirror images"],
    Annotated[Literal["no_imaginary_part"], "The phase seems to be missing"],
    Annotated[Literal["noise_block_skipped"], "Touchstone noise parameters were not read"],
    Annotated[Literal["option_not_used"], "An option does not apply to this kind of file"],
    Annotated[Literal["passes_differ"], "The file's passes differ by more than their noise. `table` picks one"],
    Annotated[Literal["quantity_relabelled"], "The values have the asked label, and were not converted"],
    Annotated[Literal["repeated_frequencies"], "A frequency comes again in the file. All its samples are kept"],
    Annotated[Literal["rows_skipped"], "Rows that are short, unreadable or not finite were left out"],
    Annotated[Literal["several_sweeps"], "The file holds several sweeps. `table` picks one"],
    Annotated[Literal["tables_joined"], "Tables that carry on from one another were joined"],
    Annotated[Literal["tables_skipped"], "Some tables or sheets were not read"],
    Annotated[Literal["unknown_unit"], "A unit is not known, so the numbers are as written"],
    Annotated[Literal["varying_reference"], "The port impedances are complex or vary, so none is kept"],
    Annotated[Literal["zero_entries"], "Some entries hold only zeros, as if not measured"],
]
FitWarning: TypeAlias = Union[
    Annotated[Literal["data_not_stable"], "No stable, causal system explains the data"],
    Annotated[Literal["delay_is_negative"], "The model answers before its input, as after too much port extension"],
    Annotated[
        Literal["delay_split_off"],
        "The model has a pure delay, or a negative one that an export or a time response treats apart",
    ],
    Annotated[Literal["extrapolation"], "Some test points lie outside the sampled band"],
    Annotated[Literal["jump_in_data"], "The sweep steps between two samples, as at a change of range or sign"],
    Annotated[Literal["kramers_kronig_failed"], "No stable, causal and linear device gives this impedance"],
    Annotated[Literal["noise_floor"], "Absolute noise was found under the relative noise"],
    Annotated[Literal["order_higher_than_supported"], "The data supports fewer poles than `order`"],
    Annotated[Literal["outliers"], "Samples far from the rest were left out"],
    Annotated[Literal["pole_at_zero"], "The model integrates, and has no response at 0 Hz"],
    Annotated[Literal["repeated_frequency"], "A fit uses every repeat, and an interpolant only the first"],
    Annotated[Literal["resonance_between_samples"], "A resonance is narrower than the spacing of the samples"],
    Annotated[Literal["sigma_overstated"], "The data scatters much less than `sigma` says"],
    Annotated[Literal["sign_may_be_reversed"], "The conjugate of the data fits a stable model"],
    Annotated[Literal["stability_costs_accuracy"], "Keeping the poles stable makes the error much larger"],
    Annotated[Literal["uneven_noise"], "The noise level changes along the sweep"],
    Annotated[Literal["unstable_model"], "The model has a pole in the right half-plane"],
]
InterpolationWarning: TypeAlias = Union[
    Annotated[Literal["band_assumed"], "The model has no band, so its poles set the candidates"],
    Annotated[Literal["doubtful_pilot"], "A design rests on a doubtful fit of the pilot sweep"],
    Annotated[
        Literal["fit_is_closer"], "A fit follows the data much more closely than any model that can be guaranteed"
    ],
    Annotated[Literal["ill_conditioned"], "Rounding leaves few correct digits"],
    Annotated[Literal["imaginary_part_dropped"], "A real model cannot match an imaginary part at real s"],
    Annotated[Literal["looks_discrete_time"], "The points lie on the unit circle, as discrete-time data does"],
    Annotated[Literal["loose_bound"], "The bound is so wide that it says little"],
    Annotated[Literal["low_probability"], "At this order the paper's bound holds with a low probability"],
    Annotated[
        Literal["misfit_not_covered"],
        "The device is probably further from the model than the bound, which covers only noise",
    ],
    Annotated[Literal["no_admissible_model"], "No model both follows the data and bears its noise at every test point"],
    Annotated[Literal["no_h2_error"], "A study's H2 error does not exist"],
    Annotated[Literal["not_admissible"], "`sigma` is over the threshold at some test points"],
    Annotated[Literal["odd_sample_left_out"], "One sample has no partner, and only checks the model"],
    Annotated[Literal["order_chosen"], "The order was settled for you"],
    Annotated[Literal["order_limits_model"], "The misfit is far larger than the effect of noise"],
    Annotated[Literal["order_made_even"], "Mirrored samples come in pairs, so the order is even"],
    Annotated[Literal["pilot_mismatch"], "The `pilot` does not describe this sweep"],
    Annotated[Literal["raw_samples_used"], "Raw samples gave a closer model than the condensed sweep"],
    Annotated[Literal["samples_look_mirrored"], "Some samples mirror others, and may share their noise"],
    Annotated[Literal["sigma_near_rounding"], "Rounding, which no bound covers, may rival `sigma`"],
    Annotated[Literal["sigma_understated"], "The data scatters more than `sigma` says, so the bounds are too small"],
    Annotated[Literal["singular_at_test_points"], "The model has no value at some points"],
    Annotated[Literal["singular_pencil"], "The order is higher than the data supports"],
    Annotated[Literal["too_few_samples"], "There are too few samples to estimate the noise"],
    Annotated[
        Literal["weak_poles_left_out"], "The bound includes the gap to a fit, which has poles too weak to guarantee"
    ],
    Annotated[Literal["zero_frequency_left_out"], "A sample that is its own mirror image only checks the model"],
]
DecisionWarning: TypeAlias = Union[
    Annotated[Literal["coupling_does_not_fit"], "The resonance's circle gives no unloaded Q for this `coupling`"],
    Annotated[Literal["coupling_unknown"], "The unloaded Q needs `coupling`"],
    Annotated[Literal["loop_may_be_inverted"], "The loop gain may include the feedback's inversion"],
    Annotated[Literal["negative_inductance"], "The series inductance stands for a relaxation above the sweep"],
    Annotated[Literal["no_readings"], "The sweep shows no crossing or resonance to read"],
    Annotated[Literal["not_only_relaxations"], "The impedance also resonates"],
    Annotated[Literal["notch_tilted"], "The unloaded Q allows for a mismatched line, which changes it much"],
    Annotated[Literal["readings_untrusted"], "The readings come from a model that is not fit for use"],
    Annotated[Literal["several_crossings"], "The loop gain crosses more than once, and the smallest margin is given"],
    Annotated[Literal["shortened"], "A `brief` answer left out resonances or messages, to stay under 2 kB"],
]
SimulationWarning: TypeAlias = Union[
    Annotated[Literal["data_active"], "The device itself is active, so the fit was not made passive"],
    Annotated[Literal["dirac_omitted"], "A Dirac impulse at the start is left out of a time response"],
    Annotated[Literal["integrator_leak"], "A pole at 0 was moved, so that the circuit has an operating point"],
    Annotated[Literal["name_changed"], "The name was made valid for a netlist and a file"],
    Annotated[Literal["no_response"], "The model has no value at some points, whose cells are empty"],
    Annotated[Literal["not_passive"], "The model can give out energy"],
    Annotated[Literal["overflow"], "A time response is too large for a number at some times"],
    Annotated[Literal["passivity_costly"], "Making the model passive more than doubled its error"],
    Annotated[Literal["passivity_enforced"], "The model was changed to make it passive"],
    Annotated[
        Literal["passivity_not_checked"],
        "The model is too large to check, has repeated poles, or its Z or Y is not square",
    ],
    Annotated[Literal["passivity_not_enforced"], "The model could not be made passive, and is unchanged"],
    Annotated[Literal["points_sorted"], "The frequencies were sorted, and written once each"],
    Annotated[Literal["points_unused"], "This format holds the model itself, and needs no `points`"],
    Annotated[Literal["quantity_assumed"], "The model names no quantity, and was written as S"],
    Annotated[Literal["reference_assumed"], "The model has no reference impedance, so 50 Ω was written"],
    Annotated[Literal["reference_relabelled"], "The reference impedance was replaced, with no renormalizing"],
    Annotated[Literal["unstable"], "The model's time responses grow without bound"],
]
RequestError: TypeAlias = Union[
    Annotated[Literal["body_too_large"], "The body is over its limit", 413],
    Annotated[Literal["conflicting_options"], "Two options cannot be given together"],
    Annotated[Literal["file_required"], "The form has no file in the field `file`"],
    Annotated[Literal["invalid_form"], "The form is broken, or has too many fields", 400],
    Annotated[Literal["invalid_json"], "The body or the file is not valid JSON", 400],
    Annotated[Literal["invalid_option"], "An option's value cannot be used here"],
    Annotated[Literal["invalid_request"], "A field is missing, unknown, repeated or of the wrong kind"],
    Annotated[Literal["limit_exceeded"], "The request is beyond a limit on size or cost"],
    Annotated[Literal["method_not_allowed"], "The route takes another HTTP method", 405],
    Annotated[Literal["not_found"], "There is no such route", 404],
    Annotated[Literal["unauthorized"], "The API key is missing or wrong", 401],
    Annotated[Literal["unsupported_media_type"], "The body is compressed, or of the wrong kind for the route", 415],
    Annotated[Literal["upload_too_slow"], "The body stalled, or took too long", 408],
]
DataError: TypeAlias = Union[
    Annotated[Literal["ambiguous_columns"], "The columns' roles are not clear. `columns` settles them"],
    Annotated[Literal["ambiguous_decimal"], "The decimal mark is not clear. `decimal` settles it"],
    Annotated[Literal["candidates_required"], "The model gives no band in which to choose frequencies"],
    Annotated[Literal["invalid_candidates"], "A candidate is not a frequency from 0 Hz upwards"],
    Annotated[Literal["invalid_mask"], "A limit of the mask is reversed, empty, or does not suit the data"],
    Annotated[Literal["invalid_partition"], "The indices do not divide the samples into left and right"],
    Annotated[Literal["invalid_pilot"], "The `pilot` is not a stable, real model of one response with enough poles"],
    Annotated[Literal["length_mismatch"], "Lists that belong together differ in length"],
    Annotated[Literal["negative_magnitude"], "A magnitude is negative, and may be in decibels"],
    Annotated[Literal["no_points"], "A list of points is empty"],
    Annotated[Literal["not_one_response"], "The job takes one entry, and the data has several"],
    Annotated[Literal["numerical_failure"], "The arithmetic broke down on these numbers"],
    Annotated[Literal["order_too_high"], "There are too few samples for this order"],
    Annotated[Literal["out_of_memory"], "The job needs more memory than a worker has"],
    Annotated[Literal["phase_required"], "Magnitudes need either `phase_deg` or `phase_rad`"],
    Annotated[Literal["quantity_required"], "Passivity needs the quantity to be S, Z or Y"],
    Annotated[Literal["ragged_array"], "Nested lists differ in length"],
    Annotated[Literal["several_tables"], "The file holds sweeps that cannot be read as one. `table` picks one"],
    Annotated[Literal["too_few_samples"], "There are too few samples for any model"],
    Annotated[Literal["unreadable_file"], "No frequency response can be read from the file"],
    Annotated[Literal["unsupported_format"], "The file is of a kind that is not read", 415],
    Annotated[Literal["wrong_shape"], "The points are nested, and must be a flat list"],
]
ModelError: TypeAlias = Union[
    Annotated[Literal["complex_model"], "The matrices are complex, and this use needs real ones"],
    Annotated[Literal["ill_conditioned_model"], "E cannot be removed without changing the response"],
    Annotated[Literal["improper_model"], "The response grows faster than s"],
    Annotated[Literal["invalid_model"], "The model document contradicts itself, or is not one"],
    Annotated[Literal["invalid_reference_impedance"], "There is not one impedance for all ports, or one for each"],
    Annotated[Literal["negative_delay"], "No circuit has a negative delay"],
    Annotated[Literal["no_response"], "The model has no value at a point, and Touchstone cannot leave a gap"],
    Annotated[Literal["not_square"], "A network needs as many outputs as inputs"],
    Annotated[Literal["points_required"], "This format holds a sweep, and needs `points`"],
    Annotated[Literal["singular_pencil"], "The model has no response at any s"],
    Annotated[Literal["unsupported_points"], "Touchstone holds only frequencies from 0 Hz upwards"],
    Annotated[Literal["unsupported_quantity"], "Touchstone cannot hold this quantity"],
    Annotated[Literal["unsupported_version"], "The model document is from a newer release"],
]
ServiceFault: TypeAlias = Union[
    Annotated[Literal["deadline_exceeded"], "The job was stopped at its deadline", 504],
    Annotated[Literal["internal_error"], "A fault in Loewner itself. Please report it", 500],
    Annotated[Literal["no_replica"], "nginx reached no service. Try again after `Retry-After`", 502],
    Annotated[Literal["overloaded"], "The service is busy. Try again after `Retry-After`", 503],
    Annotated[Literal["worker_lost"], "The worker stopped. Try again after `Retry-After`", 503],
]
ClientError: TypeAlias = Union[
    Annotated[Literal["has_delay"], "The other library's state space cannot hold the model's delay"],
    Annotated[Literal["has_slope"], "The other library's state space cannot hold the model's term in s"],
    Annotated[Literal["no_workers"], "The command's workers did not start"],
    Annotated[Literal["not_frequencies"], "A report cannot plot points off the imaginary axis"],
    Annotated[Literal["timed_out"], "The service did not answer within `timeout`"],
    Annotated[Literal["unexpected_reply"], "What answered is not the Loewner service"],
    Annotated[Literal["unreachable"], "The service cannot be reached"],
]

WarningCode: TypeAlias = ReadingWarning | FitWarning | InterpolationWarning | DecisionWarning | SimulationWarning
ErrorCode: TypeAlias = RequestError | DataError | ModelError | ServiceFault

# These only say what was done, and are listed after the warnings that may call for action.
NOTES: set[WarningCode] = {
    "assumed_encoding",
    "columns_skipped",
    "converted_unit",
    "delay_split_off",
    "input_order",
    "low_probability",
    "noise_block_skipped",
    "noise_floor",
    "odd_sample_left_out",
    "order_chosen",
    "repeated_frequencies",
    "repeated_frequency",
    "tables_joined",
    "tables_skipped",
    "uneven_noise",
    "weak_poles_left_out",
    "zero_frequency_left_out",
}


def rows(table: Any) -> dict[str, tuple[str, int]]:
    """Each code's meaning and status."""
    listed = map(get_args, get_args(table))
    return {get_args(code)[0]: (meaning, status[0] if status else BAD_INPUT) for code, meaning, *status in listed}
