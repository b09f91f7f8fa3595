package dev.tailcut.dispatch;

import org.jspecify.annotations.Nullable;

/** Waiting requests, oldest first. */
final class Line<T> {
    private @Nullable Ticket<T> head;
    private @Nullable Ticket<T> tail;

    @Nullable
    Ticket<T> head() {
        return head;
    }

    /** Moves the ticket here. Nearly every one belongs at the tail, so the search starts there. */
    void join(Ticket<T> ticket) {
        if (ticket.line == this) {
            return;
        }
        ticket.leave();
        Ticket<T> ahead = tail;
        while (ahead != null && ahead.request.sequence > ticket.request.sequence) {
            ahead = ahead.ahead;
        }
        link(ticket, ahead == null ? head : ahead.behind);
        link(ahead, ticket);
        ticket.line = this;
    }

    void remove(Ticket<T> ticket) {
        link(ticket.ahead, ticket.behind);
        ticket.line = null;
        ticket.ahead = null;
        ticket.behind = null;
    }

    /** The oldest request that may use the backend. Only requests that already have a copy are passed over. */
    @Nullable
    Ticket<T> firstFor(int backend) {
        Ticket<T> ticket = head;
        while (ticket != null && !ticket.request.mayUse(backend)) {
            ticket = ticket.behind;
        }
        return ticket;
    }

    private void link(@Nullable Ticket<T> front, @Nullable Ticket<T> back) {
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
