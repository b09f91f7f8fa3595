package dev.tailcut.live.proxy.exchange;

import dev.tailcut.core.dispatch.Request;
import dev.tailcut.live.proxy.api.Journey;
import dev.tailcut.live.proxy.api.Journey.Phases;
import java.util.List;

/** Reads a request's {@link Journey} off its copies. */
final class Journeys {
    private Journeys() {}

    /** The scheduler must have ended the request. All instants are on its pool's clock. */
    static Journey of(Request<?> request, List<Attempt> attempts, long startNanos, long submittedNanos, long nowNanos) {
        if (attempts.isEmpty()) {
            return new Journey(null, null, 0, 0, null, new Phases(startNanos, nowNanos, submittedNanos));
        }
        Attempt first = attempts.get(0);
        Attempt followed = first;
        for (Attempt attempt : attempts) {
            followed = attempt.hasWon() ? attempt : followed;
        }
        return new Journey(
                followed.hasWon() ? followed.backend().address() : null,
                first.backend().address(),
                request.copiesAtEnd(),
                followed.hasWon() ? followed.copy().number() : 0,
                request.notCopiedAtEnd(),
                new Phases(
                        startNanos,
                        nowNanos,
                        submittedNanos,
                        first.startNanos(),
                        followed.startNanos(),
                        followed.sentNanos(),
                        followed.hasAnswered() ? followed.received().headNanos() : Phases.UNFINISHED));
    }
}
