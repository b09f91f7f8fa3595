package dev.tailcut.model.trace;

import java.util.List;

/**
 * What happened when, and on which backend. Of a long file it holds some stretches of time, each of them whole.
 *
 * @param copies in the file's order. Either all have instants, or none has
 * @param backends the names that the file gives them, which may be none
 * @param coarse whether the file's clock counts only whole seconds or minutes, so that the instants within one are
 *     estimates
 * @param identifiesRequests whether copies of one identity are of one request, as in a trace, or of one URL
 */
public record History(List<RecordedCopy> copies, List<String> backends, boolean coarse, boolean identifiesRequests) {
    public boolean hasInstants() {
        return !copies.isEmpty() && !Double.isNaN(copies.get(0).start());
    }

    /** These copies with no instants, for a file whose timestamps are of no use. */
    public History withoutInstants() {
        return new History(
                copies.stream().map(copy -> copy.later(Double.NaN)).toList(), backends, false, identifiesRequests);
    }
}
