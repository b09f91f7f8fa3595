package dev.tailcut.live.server;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

/**
 * How a stop spends its drain-timeout. Both times count from the signal.
 *
 * @param forRequests how long requests in flight may go on
 * @param untilHalt when the process is halted, whatever it still has to close
 */
public record StopTimes(Duration forRequests, Duration untilHalt) {
    /** The end of a stop, which is kept for closing connections and files. That usually takes a tenth as long. */
    private static final Duration CLOSING = Duration.ofSeconds(1);

    /** The JVM takes up to a third of a second to halt while threads are in native code. */
    private static final Duration HALTING = Duration.ofMillis(400);

    /** A drain-timeout so short that closing would take most of it is exceeded instead. */
    static StopTimes within(Duration drainTimeout) {
        Duration shortest = Collections.min(List.of(drainTimeout, CLOSING));
        Duration forRequests = Collections.max(List.of(drainTimeout.minus(CLOSING), shortest));
        return new StopTimes(forRequests, forRequests.plus(CLOSING).minus(HALTING));
    }
}
