package dev.tailcut.dispatch;

import org.jspecify.annotations.Nullable;

/** One run of a request on one backend. It holds a slot from its start until it is released. */
public final class Copy<T> {
    enum Standing {
        RACING,
        WON,
        LOST,
        FAILED
    }

    final Request<T> request;
    final @Nullable Copy<T> previous;
    private final int backend;
    private final int number;
    Standing standing = Standing.RACING;
    boolean holdsSlot = true;

    Copy(Request<T> request, int backend, @Nullable Copy<T> previous) {
        this.request = request;
        this.backend = backend;
        this.previous = previous;
        this.number = previous == null ? 1 : previous.number + 1;
    }

    public Request<T> request() {
        return request;
    }

    public int backend() {
        return backend;
    }

    /** Counts a request's copies from 1, in the order in which they started. */
    public int number() {
        return number;
    }
}
