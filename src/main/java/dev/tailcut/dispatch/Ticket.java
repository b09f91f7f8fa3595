package dev.tailcut.dispatch;

import org.jspecify.annotations.Nullable;

/** A request's place in a {@link Line}. It carries its own links, so leaving a line takes constant time. */
final class Ticket<T> {
    static final int ANY_BACKEND = -1;

    final Request<T> request;
    final int backend;

    @Nullable
    Line<T> line;

    @Nullable
    Ticket<T> ahead;

    @Nullable
    Ticket<T> behind;

    Ticket(Request<T> request, int backend) {
        this.request = request;
        this.backend = backend;
    }

    void leave() {
        if (line != null) {
            line.remove(this);
        }
    }
}
