package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;
import dev.tailcut.core.timing.RequestTiming;

/**
 * The adaptive hedge of one kind of request, which needs no model: a request that is slow for its kind gets a second
 * copy, and both run to their end.
 *
 * <p>One number steers it: its <em>share</em>, which grows when a second copy helps and shrinks when one does not. The
 * slowest requests up to that share are due a copy, and copies may take that share of the kind's backend time. So the
 * hedge works hard where slowness is luck, and all but stops where it is the request's own size.
 */
final class Hedge {
    /** Covers the stragglers of most tiers from the start, and ten losses take it to the least. */
    private static final double FIRST_SHARE = 0.1;

    /** Too little to notice, yet enough to see copies begin to win, and to give the model its pairs. */
    private static final double LEAST_SHARE = 0.01;

    /** An earlier copy gains little more. With the copies that borrow, this stays within the default budget. */
    private static final double MOST_SHARE = 0.15;

    /**
     * The share's factor after a win. With {@link #AFTER_A_LOSS}, it holds steady when about one copy in three wins.
     */
    private static final double AFTER_A_WIN = 1.5;

    /** The share's factor for each mean time that a losing copy took. */
    private static final double AFTER_A_LOSS = 0.8;

    /** A request is far beyond its kind's usual time at this many medians, which the body of a service stays within. */
    private static final double FAR_MEDIANS = 3;

    /** A busy host's own scheduling delays a request by this much, and a copy would be delayed alike. */
    private static final double LEAST_DELAY_SECONDS = 2e-3;

    /** Copies of the mean time that may start at once. More would feed the queue at a database that backends share. */
    private static final double BURST_COPIES = 5;

    /**
     * The debt is at most this many times the hedge's quantile, so that one huge request cannot stop it for minutes.
     */
    private static final double MOST_DEBT = 10;

    /**
     * Copies that save under this share of their own time are losing. Where times are luck, they save a half or more.
     */
    private static final double LEAST_SAVING = 0.15;

    /** One copy saves at most this many mean times in the record, or rescuing one hang would excuse hours of losses. */
    private static final double MOST_SAVED = 10;

    /** The record spans about this many copies, which at the least share is several thousand requests. */
    private static final double RECORD_COPIES = 64;

    private final UsualTime usual;
    private double share = FIRST_SHARE;

    /** The backend time that copies have taken beyond what first copies have earned and they themselves have saved. */
    private double spentSeconds;

    // The time that recent copies took, and the waiting that they saved. Older copies weigh less in both.
    private double judgedSeconds;
    private double savedSeconds;

    Hedge(UsualTime usual) {
        this.usual = usual;
    }

    double share() {
        return share;
    }

    /** Whether its recent copies have saved next to nothing, so that no model's promise of a gain is believed. */
    boolean isLosing() {
        return savedSeconds + usual.mean() < LEAST_SAVING * judgedSeconds;
    }

    /** The time beyond which an answer is slow: it would have been hedged at the greatest share. */
    double slowSeconds() {
        return Math.max(LEAST_DELAY_SECONDS, usual.outlastedBy(MOST_SHARE));
    }

    /**
     * The age at which a request is due its copy. However small the share, that is no later than the end of the usual
     * times. A hedge that only rescues waits until then.
     */
    double delaySeconds(boolean rescueOnly) {
        double far = FAR_MEDIANS * usual.median();
        double aim = Math.max(rescueOnly ? 0 : share, usual.shareBeyond(far) + LEAST_SHARE);
        return Math.max(LEAST_DELAY_SECONDS, Math.min(far, usual.outlastedBy(aim)));
    }

    /** Whether a copy may start, if it may borrow the given backend time. */
    boolean affords(double loanSeconds) {
        return spentSeconds < BURST_COPIES * usual.mean() + loanSeconds;
    }

    void earn(double firstCopySeconds) {
        spentSeconds = Math.max(0, spentSeconds - share * firstCopySeconds);
    }

    /** Pays the mean time for a copy that is starting. {@link #judge} settles the rest. */
    void payAhead() {
        spentSeconds += usual.mean();
    }

    /**
     * Takes the result of a request that had a second copy.
     *
     * @param answerSeconds the time from the first copy's start to the answer
     */
    void judge(double firstSeconds, double answerSeconds, double copySeconds) {
        judgedSeconds += copySeconds - judgedSeconds / RECORD_COPIES;
        savedSeconds +=
                Math.min(firstSeconds - answerSeconds, MOST_SAVED * usual.mean()) - savedSeconds / RECORD_COPIES;
        // While copies pay, a long one is only a straggler, and counts as one copy. While they lose, the time that both
        // copies took shows the request's size, and it counts by that.
        double size = Math.min(firstSeconds, copySeconds) / Math.max(usual.mean(), Double.MIN_NORMAL);
        double copies = isLosing() ? Math.max(1, size) : 1;
        boolean helped = RequestTiming.copyHelped(firstSeconds, answerSeconds);
        share = Math.max(
                LEAST_SHARE, Math.min(MOST_SHARE, share * (helped ? AFTER_A_WIN : Math.pow(AFTER_A_LOSS, copies))));
        spentSeconds = Math.min(
                Math.max(0, spentSeconds + (copies - 1) * usual.mean() - (firstSeconds - answerSeconds)),
                BURST_COPIES * usual.mean() + MOST_DEBT * usual.outlastedBy(share));
    }
}
