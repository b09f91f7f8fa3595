package dev.tailcut.dispatch;

import org.jspecify.annotations.Nullable;

/** Waiting requests, oldest first. */
final class WaitQueue<T> {
    private @Nullable QueueEntry<T> head;
    private @Nullable QueueEntry<T> tail;

    @Nullable
    QueueEntry<T> head() {
        return head;
    }

    /** Moves the ticket here. Nearly every one belongs at the tail, so the search starts there. */
    void join(QueueEntry<T> ticket) {
        if (ticket.line == this) {
            return;
        }
        ticket.leave();
        QueueEntry<T> ahead = tail;
        while (ahead != null && ahead.request.sequence > ticket.request.sequence) {
            ahead = ahead.ahead;
        }
        link(ticket, ahead == null ? head : ahead.behind);
        link(ahead, ticket);
        ticket.line = this;
    }

    void remove(QueueEntry<T> ticket) {
        link(ticket.ahead, ticket.behind);
        ticket.line = null;
        ticket.ahead = null;
        ticket.behind = null;
    }

    /** The oldest request that may use the backend. Only requests that already have a copy are passed over. */
    @Nullable
    QueueEntry<T> firstFor(int backend) {
        QueueEntry<T> ticket = head;
        while (ticket != null && !ticket.request.mayUse(backend)) {
            ticket = ticket.behind;
        }
        return ticket;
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
}
