package dev.tailcut.offline.verdict;

import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.Service;
import java.util.List;

/** What each copy of each request would take, in seconds. */
interface Copies {
    /** The time of the copy that was recorded. */
    double recorded(int request);

    /** The time of the first copy, if backends that look slow are avoided. */
    default double steered(int request) {
        return recorded(request);
    }

    /** The time of an extra copy, numbered from 1, that starts {@code delay} after the first. */
    double extra(int request, int copy, double delay);

    /** Every copy takes what the recorded one took. */
    static Copies fullyCorrelated(double[] seconds) {
        return new Copies() {
            @Override
            public double recorded(int request) {
                return seconds[request];
            }

            @Override
            public double extra(int request, int copy, double delay) {
                return seconds[request];
            }
        };
    }

    /** An extra copy takes the time of any request of its kind. */
    static Copies independent(Requests requests, double[] seconds) {
        var random = new KeyedRandom(1);
        return new Copies() {
            @Override
            public double recorded(int request) {
                return seconds[request];
            }

            @Override
            public double extra(int request, int copy, double delay) {
                int[] alike = requests.ofKind(requests.kindOf(request));
                random.jumpTo(request, copy);
                return seconds[alike[random.nextInt(alike.length)]];
            }
        };
    }

    /**
     * Every copy is drawn from the model of its kind. Request i is of the kind of recorded request i, modulo their
     * count.
     */
    static Copies drawn(Requests requests, List<? extends Service> models) {
        var random = new KeyedRandom(1);
        List<Service.Sampler> samplers =
                models.stream().map(model -> model.sampler(random)).toList();
        return new Copies() {
            @Override
            public double recorded(int request) {
                return extra(request, 0, 0);
            }

            @Override
            public double extra(int request, int copy, double delay) {
                Service.Sampler sampler = samplers.get(requests.kindOf(request % requests.count()));
                random.jumpTo(request, 0);
                double shared = sampler.drawRequest();
                random.jumpTo(request, copy + 1);
                return sampler.drawCopy(shared, copy);
            }
        };
    }
}
