package dev.tailcut.live.control.guard;

/**
 * Why the plan that the model advises is not being followed.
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
        /** Copies did worse than was predicted and worse than one copy. */
        FALLBACK,
        /** The plan's copies have built a queue. */
        OVERLOAD,
        /** A queue has to drain before the plan changes to one whose copies can queue. */
        BACKLOG,
        /** The newest refit threw an exception, or ran for too long. */
        MODEL_FAILED,
        /** Too few requests have been answered for the adaptive hedge or, under a named policy, for a model. */
        TOO_LITTLE_DATA;

        /** Whether it withdraws a plan, so that the model must search again before its advice is followed. */
        public boolean voidsAdvice() {
            return this == PROXY_BUSY || this == QUICK_TIER || this == FALLBACK || this == OVERLOAD;
        }
    }
}
