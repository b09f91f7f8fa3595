package dev.tailcut.core.kinds;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Measures how surely some of a set of samples differ from the rest, in their times or in their behaviour. */
final class Contrast {
    /** One hedge delay serves requests whose medians are within this factor, so they may stay one kind. */
    private static final double LEAST_FACTOR = 1.4;

    /** A smaller difference between medians is within what a busy host adds by chance, and no plan could use it. */
    private static final double LEAST_SECONDS = 0.5e-3;

    /** A behaviour must be this many times as common on one side. */
    private static final double LEAST_RATE_FACTOR = 4;

    /** A request is a straggler at this many times the median, which is beyond the body of an ordinary service. */
    private static final double STRAGGLER_FACTOR = 4;

    /** Dozens of conditions are tried every few seconds, and chance passes this once in 150,000 tries. */
    private static final double LEAST_DEVIATIONS = 4.5;

    private final List<Sample> byTime;

    /** For each behaviour, and for straggling, the samples that show it. */
    private final List<BitSet> traits = new ArrayList<>();

    /** The samples must be in order of their times. */
    Contrast(List<Sample> byTime) {
        this.byTime = byTime;
        for (Behaviour behaviour : Behaviour.values()) {
            traits.add(where(sample -> sample.behaviour().contains(behaviour)));
        }
        double straggling = STRAGGLER_FACTOR * byTime.get(byTime.size() / 2).seconds() + LEAST_SECONDS;
        traits.add(where(sample -> sample.seconds() > straggling));
    }

    /** In standard deviations, or 0 if the chosen samples are not shown to differ. Neither side may be empty. */
    double of(BitSet chosen) {
        double deviations = ofTimes(chosen);
        for (BitSet trait : traits) {
            deviations = Math.max(deviations, ofTrait(chosen, trait));
        }
        return deviations < LEAST_DEVIATIONS ? 0 : deviations;
    }

    /** The test of Mann and Whitney. It works on ranks, so stragglers do not sway it. */
    private double ofTimes(BitSet chosen) {
        var rest = (BitSet) chosen.clone();
        rest.flip(0, byTime.size());
        double low = Math.min(median(chosen), median(rest));
        double high = Math.max(median(chosen), median(rest));
        if (high < Math.max(LEAST_FACTOR * low, low + LEAST_SECONDS)) {
            return 0;
        }
        double count = chosen.cardinality();
        double ranks = chosen.stream().asLongStream().sum() - count * (byTime.size() - 1) / 2;
        return Math.abs(ranks) / Math.sqrt(count * rest.cardinality() * (byTime.size() + 1) / 12);
    }

    /** The likelihood ratio of a rate on each side against one rate for all, as a normal deviation. */
    private double ofTrait(BitSet chosen, BitSet trait) {
        var both = (BitSet) chosen.clone();
        both.and(trait);
        double hits = both.cardinality();
        double count = chosen.cardinality();
        double otherHits = trait.cardinality() - hits;
        double others = byTime.size() - count;
        double rate = hits / count;
        double otherRate = otherHits / others;
        if (Math.max(rate, otherRate) <= LEAST_RATE_FACTOR * Math.min(rate, otherRate)) {
            return 0;
        }
        return Math.sqrt(2
                * (logLikelihood(hits, count)
                        + logLikelihood(otherHits, others)
                        - logLikelihood(hits + otherHits, count + others)));
    }

    private static double logLikelihood(double hits, double count) {
        return hits == 0 || hits == count
                ? 0
                : hits * Math.log(hits / count) + (count - hits) * Math.log1p(-hits / count);
    }

    private double median(BitSet among) {
        int index = among.stream().skip(among.cardinality() / 2).findFirst().orElseThrow();
        return byTime.get(index).seconds();
    }

    private BitSet where(Predicate<Sample> shows) {
        var found = new BitSet();
        IntStream.range(0, byTime.size()).filter(i -> shows.test(byTime.get(i))).forEach(found::set);
        return found;
    }
}
