package dev.tailcut.live.net;

import static org.junit.jupiter.api.Assumptions.abort;

import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The product falls back to another transport where one is missing. A test that names a transport must not. */
public final class Transports {
    private Transports() {}

    /** The one given as {@code -Dtransport=EPOLL}, if any. */
    public static @Nullable Transport namedByBuild() {
        String name = System.getProperty("transport");
        return name == null ? null : Transport.valueOf(name);
    }

    /**
     * Starts something on the named transport, or if none is named on the best that the system has. If it fell back
     * from a named one, it is stopped and the test is skipped.
     */
    public static <T> T start(
            @Nullable Transport named, Function<Transport, T> start, Function<T, Transport> inUse, Consumer<T> stop) {
        T started = start.apply(named == null ? Transport.IO_URING : named);
        Transport actual = inUse.apply(started);
        if (named != null && actual != named) {
            stop.accept(started);
            abort("this system lacks or forbids " + named + ", and gave " + actual + " instead");
        }
        return started;
    }
}
