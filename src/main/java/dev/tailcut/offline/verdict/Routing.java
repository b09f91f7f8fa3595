package dev.tailcut.offline.verdict;

import dev.tailcut.core.kinds.RequestLine;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What {@code serve} would do with a request. */
@FunctionalInterface
public interface Routing {
    /** With no configuration, the log shows the pools, and the method says what may be copied. */
    Routing DEFAULT =
            line -> Optional.of(new Route(null, RequestLine.SAFE_METHODS.contains(line.method()), null, Set.of()));

    /**
     * A pool as it is configured.
     *
     * @param slots null if they are left to be learned
     * @param sameBackend whether a copy may go to its first copy's backend
     */
    record Configured(String name, int backends, @Nullable Integer slots, boolean sameBackend, Question question) {}

    /**
     * Where a request goes, and whether it may be copied.
     *
     * @param pool null without a configuration
     * @param kind null if it is left to be learned
     * @param doubts what the route goes by that no log shows
     */
    record Route(
            @Nullable Configured pool,
            boolean replicable,
            @Nullable String kind,
            Set<Doubt> doubts) {}

    /** Empty if no route leads to a pool. */
    Optional<Route> route(RequestLine line);
}
