package dev.tailcut.core.dispatch;

/** Requests that have no copy yet and wait their turn in order of arrival: all of a pool's, or those of one kind. */
final class Line<T> {
    final int number;
    final WaitQueue<T> queue = new WaitQueue<>();
    final Admission admission = new Admission();

    /** Its requests, including those that wait at particular backends and so are not in {@link #queue}. */
    int length;

    Line(int number) {
        this.number = number;
    }
}
