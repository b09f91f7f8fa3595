package dev.tailcut.live.control.guard;

/**
 * Why copies are being held back.
 *
 * @param reason a sentence for people, whose wording may change
 */
public record Hold(Kind kind, String reason) {
    /** Each is shown as a word in {@code /status} and the metrics, so no name may change. */
    public enum Kind {
        /** tailcut's own event loops are the bottleneck. */
        PROXY_BUSY,
        /** The tail is too short for a copy to cut. */
        QUICK_TIER,
        /** Copies were measured not to pay, or did worse than was predicted and worse than one copy. */
        FALLBACK,
        /** The plan's copies have built a queue. */
        OVERLOAD,
        /** A queue has to drain before the plan changes to one whose copies can queue. */
        BACKLOG,
        /** The newest refit threw an exception, or ran for too long. */
        MODEL_FAILED,
        /** There are too few timings to fit a model. */
        TOO_LITTLE_DATA;

        /** Whether probes and searches stop too, since they would cost more than any plan could gain. */
        public boolean stopsLearning() {
            return this == PROXY_BUSY || this == QUICK_TIER;
        }

        /** Whether the plan stays as it is. Under every other kind, one copy is sent. */
        public boolean keepsPlan() {
            return this == BACKLOG;
        }
    }
}
