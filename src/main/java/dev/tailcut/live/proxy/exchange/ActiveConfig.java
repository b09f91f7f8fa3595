package dev.tailcut.live.proxy.exchange;

import dev.tailcut.live.proxy.api.AccessLog;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.ListenerSettings;
import dev.tailcut.live.routing.Router;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * All that a reload replaces at once. A request keeps the one that it began under.
 *
 * @param pools by name, in the order of the configuration
 */
public record ActiveConfig(
        ListenerSettings settings,
        Router router,
        Map<String, Pool> pools,
        @Nullable AccessLog accessLog) {
    /** The pool under which events that belong to no pool are counted. */
    public Pool firstPool() {
        return pools.values().iterator().next();
    }

    public void count(Limit limit) {
        firstPool().observer().limitHit(limit);
    }
}
