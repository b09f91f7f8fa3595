package dev.tailcut.core.dispatch;

/**
 * Carries out the scheduler's decisions, on sockets or in virtual time.
 *
 * <p>These methods run in the middle of a decision. They must note what is to be done and return, without calling
 * the scheduler.
 */
public interface Driver<T> {
    /** The time in seconds, from any fixed instant. */
    double now();

    /** Send the copy. It holds a slot until {@link Scheduler#release}. */
    void start(Copy<T> copy);

    /** Abort the copy, then release it. */
    void cancel(Copy<T> copy);

    /** Call {@link Scheduler#hedgeDue} after the delay. A call that is no longer needed does no harm. */
    void scheduleHedge(Request<T> request, double delaySeconds);

    /** Every copy has failed and no other will be tried. */
    void exhausted(Request<T> request);

    /** The request is decided and no copy of it holds a slot or waits for one. This is the last call about it. */
    void retired(Request<T> request);
}
