package dev.tailcut.live.proxy.safety;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.live.proxy.backend.Backend;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Something that a pool's answers have shown, and that its operator should know.
 *
 * @param kind the name of the kind of request
 * @param backend the one that differs from the rest, if that is the cause
 * @param copied whether such requests are still copied
 * @param reason all of this in a sentence
 */
public record Finding(Cause cause, String kind, @Nullable Backend backend, boolean copied, String reason) {
    /** The names appear in /status. */
    public enum Cause {
        COPIES_DISAGREE,
        BACKEND_DISAGREES,
        BACKEND_FORBIDS,
        BACKEND_TOO_QUICK
    }

    static Finding copiesDisagree(Kind kind, String difference, boolean copied) {
        return new Finding(
                Cause.COPIES_DISAGREE,
                kind.name(),
                null,
                copied,
                "copies of requests of the kind '%s' disagree in %s, so they may have effects; %s"
                        .formatted(
                                kind.name(),
                                difference,
                                copied
                                        ? "the fixed plan still copies them, until a route says replicate: false"
                                        : "they are no longer copied"));
    }

    static Finding backendDisagrees(Kind kind, String difference, Backend backend) {
        return new Finding(
                Cause.BACKEND_DISAGREES,
                kind.name(),
                backend,
                true,
                "backend %s disagrees with the others in %s, on requests of the kind '%s'"
                        .formatted(backend, difference, kind.name()));
    }

    static Finding backendTooQuick(Kind kind, Backend backend) {
        return new Finding(
                Cause.BACKEND_TOO_QUICK,
                kind.name(),
                backend,
                true,
                "backend %s answers far more quickly than the others; check that it serves real pages"
                        .formatted(backend));
    }

    static Finding backendForbids(Kind kind) {
        return new Finding(
                Cause.BACKEND_FORBIDS,
                kind.name(),
                null,
                false,
                "a backend forbids copies of requests of the kind '%s'".formatted(kind.name()));
    }

    /** Whether the two have one cause and one subject, whatever their last example was. */
    boolean isLike(Finding other) {
        return cause == other.cause
                && copied == other.copied
                && kind.equals(other.kind)
                && Objects.equals(backend, other.backend);
    }
}
