package dev.tailcut.core.dispatch.pace;

import org.jspecify.annotations.Nullable;

/**
 * How slow one backend is at present. Each copy's time is taken over its kind's usual time at the pool's median
 * backend, in logarithms.
 *
 * <p>It keeps the mean of those since the backend last changed. One unusually slow copy is a straggler, but two in a
 * row are a change, and so is one unusually quick copy of a backend that was slow. The mean counts only where it is
 * beyond chance, so backends that are alike are all given a slowdown of exactly 1.
 */
public final class Pace {
    /** The mean rests on at most this many copies, which shows a backend that is a third slower than the others. */
    private static final int SPAN = 32;

    /** When an avoided backend is tried again, its past counts as no more than this many copies. */
    private static final int SPAN_AT_A_RETRY = 4;

    /**
     * Of two copies that are just unusual, the mean is beyond chance at this many margins over the root of the count.
     */
    private static final double MARGINS = 1.4;

    /** A difference of under about 30% gains little, and would send every dispatcher to the same backends. */
    private static final double LEAST_LOG_SLOWDOWN = 0.25;

    /** An avoided backend is first tried again after this many of its turns, and then after twice as many each time. */
    private static final int FIRST_RETRY_TURNS = 8;

    /** A slow spell has mostly passed by itself after so many retries. */
    private static final int RETRIES_IN_A_SPELL = 3;

    /** Cold code and cold caches mend only with use, so up to this many retries then come in quick succession. */
    private static final int RETRIES_TO_WARM = 64;

    /** That is a quarter of its share. */
    private static final int WARMING_TURNS = 4;

    /** It then gets under 0.4% of the requests even in a pool of two, which is well within the 1% beyond p99. */
    private static final int LAST_RETRY_TURNS = 128;

    /** No newer hardware is four times as quick, while a set-up page or an empty answer is. */
    private static final double FAR_QUICKER = Math.log(4);

    /** In light traffic it is tried this often all the same, so that a backend that has mended is not idle for long. */
    private static final double LONGEST_RETRY_SECONDS = 30;

    /** A pause slows all copies at once. So slowness is lasting only once this many later copies have been slow too. */
    private static final int CONFIRMATIONS = 2;

    /** A backend that has joined gets its full share after this long, in which its caches and its compiler warm up. */
    private static final double JOINING_SECONDS = 10;

    /** Until then, the slowdown counts for no more than this. */
    private static final double MOST_UNCONFIRMED = 2;

    /**
     * In heavy traffic, the host's scheduling alone can make a backend far quicker for many turns, but not for this
     * long.
     */
    private static final double LASTING_SECONDS = 2;

    /** Turns are sums of fractions, which may fall short of a whole by this. */
    private static final double TURN_ROUNDING = 1e-6;

    private double meanLog;
    private int count;
    private double logSlowdown;
    private double slowdown = 1;

    /** The last copy's figure if it was unusually slow, or else NaN. */
    private double surprise = Double.NaN;

    /** The last copy's figure, or 0 if there has been none. */
    private double lastLog;

    private int confirmations;
    private int retries;
    private int farQuickerTurns;
    private double likePeersSeconds;
    private double lastTurn;
    private double lastSeconds;
    private double joinedSeconds = Double.NEGATIVE_INFINITY;

    // Of the copies that have started since the backend last ended one, the first to become unusually slow.
    private double overdueSeconds = Double.POSITIVE_INFINITY;
    private double awaitedUsualSeconds = 1;

    public static Pace joiningAt(double nowSeconds) {
        var pace = new Pace();
        pace.joinedSeconds = nowSeconds;
        return pace;
    }

    /** What its finished copies show. */
    public double slowdown() {
        return slowdown;
    }

    /** Its mean figure, even where that may be chance. */
    public double meanLog() {
        return meanLog;
    }

    /** Whether it is far quicker than is usual, and than the pool's median backend, whose mean figure is given. */
    public boolean isFarQuicker(double medianLog) {
        return Math.max(logSlowdown, meanLog) < Math.min(0, medianLog) - FAR_QUICKER;
    }

    /** Whether it has had a copy in the last round of the pool. */
    public boolean hasHadItsTurn(double turn) {
        return turn - lastTurn < 1 - TURN_ROUNDING;
    }

    /** Whether it has been far quicker for long enough to tell the operator. */
    public boolean staysFarQuicker(double nowSeconds) {
        return farQuickerTurns == SPAN && nowSeconds - likePeersSeconds > LASTING_SECONDS;
    }

    /** Ends a round of the pool, in which the logarithm of what counts as usual has risen by so much. */
    public void endTurn(double logRise, double medianLog, double nowSeconds) {
        farQuickerTurns = isFarQuicker(medianLog) ? Math.min(farQuickerTurns + 1, SPAN) : 0;
        likePeersSeconds = farQuickerTurns == 0 ? nowSeconds : likePeersSeconds;
        if (count > 0) {
            meanLog -= logRise;
        }
    }

    public double logSlowdown() {
        return logSlowdown;
    }

    /**
     * The slowdown to place a copy by: its lasting one, or what its last copy foretells if that is worse. Being quick
     * wins nothing, since the quickest answers are often wrong ones.
     *
     * @param persistence the share of a copy's slowness that carries over to the next
     * @param turn counts rounds of the pool
     */
    public double slowdownNow(double persistence, double turn, double nowSeconds) {
        if (isDueARetry(turn, nowSeconds)) {
            return 1;
        }
        double lasting = Math.max(1, confirmations < CONFIRMATIONS ? Math.min(slowdown, MOST_UNCONFIRMED) : slowdown);
        double logForetold = persistence * lastLog;
        return logForetold > LEAST_LOG_SLOWDOWN ? Math.max(lasting, Math.exp(logForetold)) : lasting;
    }

    public double lastLog() {
        return lastLog;
    }

    /** For how many usual times it has been silent since a copy became overdue. */
    public double overdue(double nowSeconds) {
        return Math.max(0, nowSeconds - overdueSeconds) / awaitedUsualSeconds;
    }

    /** Whether its last copy was unusually slow, which may be the start of a spell. */
    public boolean isSuspect(double turn, double nowSeconds) {
        return !Double.isNaN(surprise) && !isDueARetry(turn, nowSeconds);
    }

    /** Whether it is so surely slow that a request may do better to wait for another. */
    public boolean isSurelySlow(double turn, double nowSeconds) {
        return confirmations >= CONFIRMATIONS && !isDueARetry(turn, nowSeconds);
    }

    /** How far it has come since it joined, from 0 to 1. */
    public double warmth(double nowSeconds) {
        return Math.min(1, (nowSeconds - joinedSeconds) / JOINING_SECONDS);
    }

    /**
     * Takes a copy that has started, with its usual time unless it is long by design, and what to add to the logarithm
     * of that.
     */
    public void started(@Nullable UsualTime usual, double logExpected, double turn, double nowSeconds) {
        if (slowdown > 1 && isDueARetry(turn, nowSeconds)) {
            retries = Math.min(retries + 1, RETRIES_TO_WARM);
            count = Math.min(count, SPAN_AT_A_RETRY);
        }
        lastTurn = turn;
        lastSeconds = nowSeconds;
        if (usual != null && usual.isKnown()) {
            double usualSeconds = Math.exp(usual.logMedian() + logExpected);
            double overdue = nowSeconds + usualSeconds * Math.exp(logSlowdown + usual.margin());
            if (overdue < overdueSeconds) {
                overdueSeconds = overdue;

                awaitedUsualSeconds = usualSeconds;
            }
        }
    }

    public void heardFrom() {
        overdueSeconds = Double.POSITIVE_INFINITY;
    }

    /**
     * Takes a copy's time.
     *
     * @param logRatio the logarithm of the time over its kind's usual time
     * @param margin how far that must be from the mean to be unusual
     * @param wasExpected whether the backend was thought slow when the copy started
     */
    public void add(double logRatio, double margin, boolean wasExpected) {
        lastLog = logRatio;
        boolean slow = logRatio > logSlowdown + margin;
        if (slow && !Double.isNaN(surprise)) {
            restart(Math.min(surprise, logRatio), 2);
        } else if (slowdown > 1 && logRatio < meanLog - margin) {
            restart(logRatio, 1);
        } else {
            count = Math.min(count + 1, SPAN);
            meanLog += (Math.min(logRatio, logSlowdown + margin) - meanLog) / count;
            surprise = slow ? logRatio : Double.NaN;
        }
        boolean beyondChance = Math.abs(meanLog) > Math.max(LEAST_LOG_SLOWDOWN, MARGINS * margin / Math.sqrt(count));
        logSlowdown = beyondChance ? meanLog : 0;
        slowdown = beyondChance ? Math.exp(meanLog) : 1;
        confirmations = slowdown > 1 ? confirmations + (wasExpected && confirmations < CONFIRMATIONS ? 1 : 0) : 0;
        // One lucky copy clears it for the moment, but does not earn it another round of warming.
        retries = slowdown > 1 || count <= SPAN_AT_A_RETRY ? retries : 0;
    }

    private void restart(double logRatio, int copies) {
        meanLog = logRatio;
        count = copies;
        surprise = Double.NaN;
    }

    private boolean isDueARetry(double turn, double nowSeconds) {
        int retryTurns = retries < RETRIES_IN_A_SPELL
                ? FIRST_RETRY_TURNS << retries
                : retries < RETRIES_TO_WARM ? WARMING_TURNS : LAST_RETRY_TURNS;
        return turn - lastTurn >= retryTurns || nowSeconds - lastSeconds >= LONGEST_RETRY_SECONDS;
    }
}
