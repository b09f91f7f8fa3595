package dev.tailcut.core.dispatch;

import java.util.ArrayList;
import java.util.List;

/** Notes what the scheduler asks for. */
public class RecordingDriver implements Driver<String> {
    final List<Copy<String>> started = new ArrayList<>();
    final List<Copy<String>> cancelled = new ArrayList<>();
    final List<Request<String>> hedges = new ArrayList<>();
    final List<Double> hedgeDelays = new ArrayList<>();
    final List<String> exhausted = new ArrayList<>();
    final List<String> retired = new ArrayList<>();
    double nowSeconds;

    /** The copies started so far, as {@code a1}, {@code a2}, {@code b1}. */
    List<String> starts() {
        return started.stream().map(RecordingDriver::name).toList();
    }

    Copy<String> copy(String name) {
        return started.get(starts().indexOf(name));
    }

    static String name(Copy<String> copy) {
        return copy.request().owner() + copy.number();
    }

    @Override
    public double now() {
        return nowSeconds;
    }

    @Override
    public void start(Copy<String> copy) {
        started.add(copy);
    }

    @Override
    public void cancel(Copy<String> copy) {
        cancelled.add(copy);
    }

    @Override
    public void scheduleHedge(Request<String> request, double delaySeconds) {
        hedges.add(request);
        hedgeDelays.add(delaySeconds);
    }

    @Override
    public void exhausted(Request<String> request) {
        exhausted.add(request.owner());
    }

    @Override
    public void retired(Request<String> request) {
        retired.add(request.owner());
    }
}
