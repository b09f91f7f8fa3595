package dev.tailcut.model.stochastic;

import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * Draws parallel jobs subtask by subtask. It represents the <em>end</em> of a job or a subtask as one number: the time
 * taken, negated if it failed.
 */
final class SubtaskDraws {
    private final ParallelJob job;
    private final UniformRandomProvider random;
    private final ContinuousSampler times;
    private final double failureChance;

    SubtaskDraws(ParallelJob job, UniformRandomProvider random) {
        this.job = job;
        this.random = random;
        times = ZigguratSampler.Exponential.of(random, 1 / (job.rate() + job.failureRate()));
        failureChance = job.failureRate() / (job.rate() + job.failureRate());
    }

    /** Draws the end of a new job. */
    double draw() {
        if (job.paired() && job.granularity() == ParallelJob.Granularity.JOB) {
            return twoWholeCopies();
        }
        double end = 0;
        for (int i = 0; i < job.subtasks(); i++) {
            end = ofBoth(end, job.paired() ? ofEither(subtask(), subtask(), true) : subtask());
        }
        return end;
    }

    private double twoWholeCopies() {
        double one = 0;
        double other = 0;
        double firstFailure = Double.POSITIVE_INFINITY;
        boolean twinWasRunning = false;
        for (int i = 0; i < job.subtasks(); i++) {
            double own = subtask();
            double twin = subtask();
            one = ofBoth(one, own);
            other = ofBoth(other, twin);
            double both = ofBoth(own, twin);
            if (both < 0 && -both < firstFailure) {
                firstFailure = -both;
                twinWasRunning = Math.max(Math.abs(own), Math.abs(twin)) > firstFailure;
            }
        }
        return ofEither(one, other, twinWasRunning);
    }

    private double subtask() {
        return random.nextDouble() < failureChance ? -times.sample() : times.sample();
    }

    /** Combines two ends when both must succeed. Returns the first failure, or else the last success. */
    private static double ofBoth(double one, double other) {
        return (one < 0) == (other < 0) ? Math.max(one, other) : Math.min(one, other);
    }

    /**
     * Combines two ends when one success is enough. Returns the earlier, unless that is a failure which does not spread
     * to the other.
     */
    private double ofEither(double one, double other, boolean failureCanSpread) {
        double first = Math.abs(one) < Math.abs(other) ? one : other;
        boolean decisive = first >= 0 || (failureCanSpread && random.nextDouble() < job.correlation());
        return decisive ? first : first == one ? other : one;
    }
}
