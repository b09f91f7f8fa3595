package dev.tailcut.core.dispatch.pace;

/**
 * How long one kind of request takes: a histogram of its first copies' times, in which older times weigh less.
 *
 * <p>The time of a copy that was cancelled or failed is only a lower bound, and is kept as one. Quantiles allow for
 * those by the estimate of Kaplan and Meier.
 */
public final class UsualTime {
    /** A time's weight falls to 1/e after this many more. That leaves a few beyond p99, and follows a change soon. */
    public static final int SPAN = 256;

    /** The fewest times that have a slowest tenth. */
    private static final int ENOUGH = 10;

    /** A bin is a double's exponent and its next four bits, so bins are 3 to 6% wide and take no logarithm to find. */
    private static final int BIN_SHIFT = 48;

    /** Times are kept from a tenth of a microsecond to a day, since a scenario may use any unit. */
    private static final int FIRST_BIN = rawBin(1e-7);

    private static final int BINS = rawBin(1e5) - FIRST_BIN;

    /** However steady the times are, a copy within a factor of about 1.3 of the median is not unusual. */
    private static final double LEAST_MARGIN = 0.25;

    private final double[] ended = new double[BINS];
    private final double[] cutShort = new double[BINS];

    /** For each bin from the lowest to the highest, the share of copies that outlast it, as last worked out. */
    private final double[] outlasting = new double[BINS];

    private int lowest = BINS;
    private int highest;
    private long count;
    private long refreshAt;
    /** The weight of the next time. It grows, which spares a pass over the bins to shrink the older ones. */
    private double weight = 1;

    private double mean;
    private double median;
    private double logMedian;
    private double margin;

    public boolean isKnown() {
        return count >= ENOUGH;
    }

    /** The mean time for which a first copy holds its slot. */
    public double mean() {
        return mean;
    }

    public double median() {
        refresh();
        return median;
    }

    public double logMedian() {
        refresh();
        return logMedian;
    }

    /** How far the logarithm of a time must be from the median's to be unusual: two standard deviations. */
    public double margin() {
        refresh();
        return margin;
    }

    /** The time that the given share of the copies outlast, or 0 if there has been none. */
    public double outlastedBy(double share) {
        if (count == 0) {
            return 0;
        }
        refresh();
        int low = lowest;
        int high = highest;
        while (low < high) {
            int middle = (low + high) >>> 1;
            low = outlasting[middle] > share ? middle + 1 : low;
            high = outlasting[middle] > share ? high : middle;
        }
        double before = high <= lowest ? 1 : outlasting[high - 1];
        double within = outlasting[high] < share ? (before - share) / (before - outlasting[high]) : 1;
        return edge(high) + within * (edge(high + 1) - edge(high));
    }

    /** The share of the copies that outlast a time. */
    public double shareBeyond(double seconds) {
        refresh();
        int bin = rawBin(seconds) - FIRST_BIN;
        return bin < lowest ? 1 : outlasting[Math.min(bin, highest)];
    }

    public void add(double seconds, boolean lowerBound) {
        int bin = Math.max(0, Math.min(BINS - 1, rawBin(seconds) - FIRST_BIN));
        (lowerBound ? cutShort : ended)[bin] += weight;
        weight *= 1 + 1.0 / SPAN;
        mean += (seconds - mean) / Math.min(++count, SPAN);
        if (bin < lowest || bin > highest) {
            lowest = Math.min(lowest, bin);
            highest = Math.max(highest, bin);
            refreshAt = count;
        }
        if (weight > SPAN) {
            rescale();
        }
    }

    /** Makes the next weight 1 again, and empties the bins at either end whose times have faded to nothing. */
    private void rescale() {
        for (int bin = lowest; bin <= highest; bin++) {
            boolean faded = ended[bin] + cutShort[bin] < 1;
            ended[bin] = faded ? 0 : ended[bin] / weight;
            cutShort[bin] = faded ? 0 : cutShort[bin] / weight;
        }
        while (ended[lowest] + cutShort[lowest] == 0) {
            lowest++;
        }
        while (ended[highest] + cutShort[highest] == 0) {
            highest--;
        }
        weight = 1;
    }

    /** Works out the quantiles again once a sixteenth of the weight is new, so that most readings cost nothing. */
    private void refresh() {
        if (count < refreshAt) {
            return;
        }
        refreshAt = count + 1 + Math.min(count, SPAN) / 16;
        double atRisk = 0;
        for (int bin = highest; bin >= lowest; bin--) {
            atRisk += ended[bin] + cutShort[bin];
            outlasting[bin] = 1 - ended[bin] / atRisk;
        }
        for (int bin = lowest + 1; bin <= highest; bin++) {
            outlasting[bin] *= outlasting[bin - 1];
        }
        median = outlastedBy(0.5);
        logMedian = Math.log(median);
        // A normal variable has 16% beyond one standard deviation on either side, and stragglers hardly move those.
        margin = Math.max(LEAST_MARGIN, Math.log(outlastedBy(0.16) / outlastedBy(0.84)));
    }

    private static int rawBin(double seconds) {
        return (int) (Double.doubleToRawLongBits(seconds) >> BIN_SHIFT);
    }

    private static double edge(int bin) {
        return Double.longBitsToDouble((long) (bin + FIRST_BIN) << BIN_SHIFT);
    }
}
