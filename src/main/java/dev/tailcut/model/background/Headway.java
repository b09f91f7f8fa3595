package dev.tailcut.model.background;

import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/** Lets a long computation say how far it has come, to whoever watches its thread. */
public final class Headway {
    private static final ThreadLocal<@Nullable DoubleConsumer> WATCHER = new ThreadLocal<>();

    private Headway() {}

    /** Has the shares that this thread reports passed to the watcher, until {@link #stopWatching}. */
    public static void watch(DoubleConsumer watcher) {
        WATCHER.set(watcher);
    }

    public static void stopWatching() {
        WATCHER.remove();
    }

    /** Reports the share of the work that is done, from 0 to 1. It does nothing if nobody watches. */
    public static void report(double share) {
        DoubleConsumer watcher = WATCHER.get();
        if (watcher != null) {
            watcher.accept(share);
        }
    }
}
