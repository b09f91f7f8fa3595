package dev.tailcut.core.dispatch;

import org.jspecify.annotations.Nullable;

/** A request's place in a {@link WaitQueue}. It carries its own links, so leaving a queue takes constant time. */
final class QueueEntry<T> {
    static final int ANY_BACKEND = -1;

    final Request<T> request;
    final int backend;

    @Nullable
    WaitQueue<T> queue;

    @Nullable
    QueueEntry<T> ahead;

    @Nullable
    QueueEntry<T> behind;

    QueueEntry(Request<T> request, int backend) {
        this.request = request;
        this.backend = backend;
    }

    /** The one whose request is due first. */
    static <T> @Nullable QueueEntry<T> sooner(@Nullable QueueEntry<T> one, @Nullable QueueEntry<T> other) {
        return one == null || (other != null && other.request.isDueBefore(one.request)) ? other : one;
    }

    void leave() {
        if (queue != null) {
            queue.remove(this);
        }
    }
}
