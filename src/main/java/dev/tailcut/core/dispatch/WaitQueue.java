package dev.tailcut.core.dispatch;

import org.jspecify.annotations.Nullable;

/** Waiting requests, oldest first. */
final class WaitQueue<T> {
    private @Nullable QueueEntry<T> head;
    private @Nullable QueueEntry<T> tail;

    @Nullable
    QueueEntry<T> head() {
        return head;
    }

    /** Moves the entry here. Nearly every one belongs at the tail, so the search starts there. */
    void join(QueueEntry<T> entry) {
        if (entry.queue == this) {
            return;
        }
        entry.leave();
        QueueEntry<T> ahead = tail;
        while (ahead != null && ahead.request.sequence > entry.request.sequence) {
            ahead = ahead.ahead;
        }
        link(entry, ahead == null ? head : ahead.behind);
        link(ahead, entry);
        entry.queue = this;
    }

    void remove(QueueEntry<T> entry) {
        link(entry.ahead, entry.behind);
        entry.queue = null;
        entry.ahead = null;
        entry.behind = null;
    }

    /** The oldest request that may use the backend. Only requests that already have a copy are passed over. */
    @Nullable
    QueueEntry<T> firstFor(int backend) {
        QueueEntry<T> entry = head;
        while (entry != null && !entry.request.mayUse(backend)) {
            entry = entry.behind;
        }
        return entry;
    }

    @Nullable
    QueueEntry<T> firstOrdinary() {
        QueueEntry<T> entry = head;
        while (entry != null && (entry.request.isLong() || entry.request.started())) {
            entry = entry.behind;
        }
        return entry;
    }

    private void link(@Nullable QueueEntry<T> front, @Nullable QueueEntry<T> back) {
        if (front == null) {
            head = back;
        } else {
            front.behind = back;
        }
        if (back == null) {
            tail = front;
        } else {
            back.ahead = front;
        }
    }

    @Nullable
    QueueEntry<T> tail() {
        return tail;
    }
}
