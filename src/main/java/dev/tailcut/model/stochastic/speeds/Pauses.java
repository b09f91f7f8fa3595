package dev.tailcut.model.stochastic.speeds;

import dev.tailcut.model.stochastic.KeyedRandom;

/**
 * Pauses that stop all of a backend's work at once, as a garbage collector's do. Each backend has one in every period,
 * at a moment that follows from the seed alone, so every proxy under test meets the same ones.
 *
 * <p>A backend's <em>own time</em> is the time for which it has not been paused.
 */
public record Pauses(double seconds, double everySeconds, long seed) {
    public static final Pauses NONE = new Pauses(0, 1, 0);

    public double ownTime(int backend, double realTime) {
        long period = (long) (realTime / everySeconds);
        double intoPause = realTime - period * everySeconds - offset(backend, period);
        return realTime - period * seconds - Math.max(0, Math.min(seconds, intoPause));
    }

    public double realTime(int backend, double ownTime) {
        long period = (long) (ownTime / (everySeconds - seconds));
        boolean afterPause = ownTime - period * (everySeconds - seconds) > offset(backend, period);
        return ownTime + (period + (afterPause ? 1 : 0)) * seconds;
    }

    private double offset(int backend, long period) {
        var random = new KeyedRandom(seed);
        random.jumpTo(period, backend);
        return random.nextDouble() * (everySeconds - seconds);
    }

    /** How long some work takes that starts now on the backend. */
    public double duration(double work, int backend, double now) {
        return Math.max(work, realTime(backend, ownTime(backend, now) + work) - now);
    }
}
