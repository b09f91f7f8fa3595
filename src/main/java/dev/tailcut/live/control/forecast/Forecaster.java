package dev.tailcut.live.control.forecast;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Prediction;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Makes the forecasts of one pool or kind, scores them, and chooses the one to show beside the actual latency. */
final class Forecaster {
    /** A second apart, they span twice the horizon. In light traffic, they span more than the fewest requests. */
    private static final int KEPT = 64;

    /** Percentiles of fewer requests than this would jump with each new one. */
    private static final int FEWEST_REQUESTS = 50;

    /**
     * One turn at forecasting.
     *
     * @param modelled null if the plan cannot keep up
     * @param limitSeconds its scored percentile, or NaN
     * @param due how many requests will have ended when those that it is for have
     */
    private record Made(
            long nanos, Prediction whole, @Nullable Modelled modelled, double limitSeconds, long due) {}

    /** The model's latency and its table, and what was made of that. */
    private record Modelled(Latency latency, Quantiles predicted, Forecast forecast) {}

    /** Newest first. */
    private final Deque<Made> made = new ArrayDeque<>();

    private Score score;

    /** Corrects the forecasts. The misses that a change itself brought say nothing of those that are made after it. */
    private Score sinceChange;

    private Plan plan;
    private long planSinceNanos;
    private long recordedSinceNanos;
    private long changedNanos;
    private long ended;
    private long endedAtForecast;
    private @Nullable Modelled newest;

    /**
     * The one on show when the plan or the load changed, which is too old to have met the change itself. The model is
     * taken to be as far off as it was then.
     */
    private @Nullable Modelled beforeChange;

    Forecaster(Plan plan, double percent, long sinceNanos) {
        this.plan = plan;
        score = Score.empty(percent);
        sinceChange = score;
        planSinceNanos = sinceNanos;
        recordedSinceNanos = sinceNanos;
    }

    double percent() {
        return score.percent();
    }

    /** The arrival of the first request that shows the present plan and load. */
    long recordedSinceNanos() {
        return recordedSinceNanos;
    }

    /** Takes the plan in force, and when the load or the service last shifted. */
    void follow(Plan inForce, long steadySinceNanos, long nowNanos) {
        Made shown = shown();
        if (!inForce.equals(plan)) {
            plan = inForce;
            planSinceNanos = nowNanos;
        }
        long since = Math.max(planSinceNanos, steadySinceNanos);
        if (since > recordedSinceNanos) {
            changedNanos = nowNanos;
            beforeChange = shown == null ? beforeChange : shown.modelled();
            sinceChange = Score.empty(score.percent());
        }
        recordedSinceNanos = since;
    }

    /** Scores a request against the newest forecast at its arrival. */
    void score(long arrivalNanos, double seconds) {
        ended++;
        for (Made one : made) {
            if (one.nanos() <= arrivalNanos) {
                if (!Double.isNaN(one.limitSeconds())) {
                    boolean missed = seconds > one.limitSeconds();
                    score = score.with(missed);
                    sinceChange = one.nanos() < changedNanos ? sinceChange : sinceChange.with(missed);
                }
                return;
            }
        }
    }

    /** Whether requests have ended since the newest forecast, or the plan has changed. */
    boolean hasNews() {
        return ended > endedAtForecast || made.isEmpty() || made.getFirst().nanos() < planSinceNanos;
    }

    /**
     * Makes a forecast for the next requests.
     *
     * @param modelled this pool's or kind's part of the model's prediction, or null if the plan cannot keep up
     * @param recorded the latencies since {@link #recordedSinceNanos}
     * @param withinHorizon how many of them are recent, which is as many as the forecast is for
     */
    void forecast(long nowNanos, Prediction whole, @Nullable Latency modelled, double[] recorded, int withinHorizon) {
        int requests = Math.max(FEWEST_REQUESTS, withinHorizon);
        Modelled next = null;
        if (modelled != null) {
            Quantiles predicted =
                    newest != null && newest.latency().equals(modelled) ? newest.predicted() : Quantiles.of(modelled);
            Quantiles prior = beforeChange == null
                    ? predicted
                    : predicted.changedAs(
                            beforeChange.predicted(), beforeChange.forecast().times());
            next = new Modelled(modelled, predicted, new Forecast(modelled, prior, recorded, sinceChange, requests));
            newest = next;
        }
        double limit = next == null ? Double.NaN : next.forecast().latency().percentile(score.percent());
        made.addFirst(new Made(nowNanos, whole, next, limit, ended + requests));
        endedAtForecast = ended;
        if (made.size() > KEPT) {
            made.removeLast();
        }
    }

    /** The forecast to show. It has no actual latency yet. */
    Comparison onShow() {
        Made shown = shown();
        if (shown == null) {
            return new Comparison(null, null, score, planSinceNanos, null, 0);
        }
        Modelled modelled = shown.modelled();
        return new Comparison(
                shown.whole(), modelled == null ? null : modelled.forecast(), score, shown.nanos(), null, 0);
    }

    /** The newest for this plan whose requests have all come, or else the oldest. */
    private @Nullable Made shown() {
        Made shown = null;
        for (Made one : made) {
            if (one.nanos() < planSinceNanos || (shown != null && shown.due() <= ended)) {
                break;
            }
            shown = one;
        }
        return shown;
    }
}
