package dev.tailcut.live.control.guard;

import dev.tailcut.live.control.model.Refit;
import dev.tailcut.live.control.model.RefitOutcome;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Holds copies back while there is no model to justify them: at the start, after a failure, and after a shift. */
final class MissingModelGuard implements Guard {
    private @Nullable Hold hold = tooLittleData(0, 0);

    @Override
    public Optional<Hold> hold() {
        return Optional.ofNullable(hold);
    }

    @Override
    public void afterRefit(Observation pool, RefitOutcome outcome) {
        if (outcome instanceof RefitOutcome.Failure failure) {
            hold = new Hold(Hold.Kind.MODEL_FAILED, failure.reason());
        } else if (outcome instanceof RefitOutcome.Findings findings) {
            // After a shift, a plan whose copies cannot queue does no harm, so it stays while new timings come in.
            boolean hasModel = pool.model() != null
                    && !pool.model().lacksPairs()
                    && (findings.model() != null || !pool.inForce().canOverload());
            hold = hasModel ? null : tooLittleData(findings.requests(), findings.pairs());
        }
    }

    /** Once there are enough requests, only pairs can be lacking, and only a loop that sends probes waits for those. */
    private static Hold tooLittleData(int requests, int pairs) {
        String lacking = requests < Refit.MIN_REQUESTS
                ? "%d of %d timed requests".formatted(requests, Refit.MIN_REQUESTS)
                : "%d of %d pairs of copies; probing for more".formatted(pairs, Refit.MIN_PAIRS);
        return new Hold(Hold.Kind.TOO_LITTLE_DATA, "too little data: " + lacking);
    }
}
