package dev.tailcut.dispatch;

import org.jspecify.annotations.Nullable;

/** One run of a request on one backend. It holds a slot from its start until it is released. */
public final class Copy<T> {
    enum Standing {
        RACING,
        /** It may yet win, but nothing waits for it. */
        STALLED,
        WON,
        LOST,
        FAILED
    }

    final Request<T> request;
    final @Nullable Copy<T> previous;
    private final int backend;
    private final int number;
    private final int atBackend;
    private final int inPool;
    double paidAhead;
    Standing standing = Standing.RACING;
    boolean holdsSlot = true;

    Copy(Request<T> request, int backend, @Nullable Copy<T> previous, int atBackend, int inPool) {
        this.atBackend = atBackend;
        this.inPool = inPool;
        this.request = request;
        this.backend = backend;
        this.previous = previous;
        this.number = previous == null ? 1 : previous.number + 1;
    }

    boolean canWin() {
        return standing == Standing.RACING || standing == Standing.STALLED;
    }

    public Request<T> request() {
        return request;
    }

    public int backend() {
        return backend;
    }

    /** The copies that its backend was running when it started, itself included. */
    public int atBackend() {
        return atBackend;
    }

    /** The same for all backends together. */
    public int inPool() {
        return inPool;
    }

    /** Counts a request's copies from 1, in the order in which they started. */
    public int number() {
        return number;
    }
}
