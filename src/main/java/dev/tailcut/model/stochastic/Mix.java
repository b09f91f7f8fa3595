package dev.tailcut.model.stochastic;

import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/** The service of traffic that has several kinds of request, each with a service of its own. */
public record Mix(List<Part> parts) implements Service {
    /**
     * One kind.
     *
     * @param number what a plan knows the kind by
     * @param share its share of the requests
     * @param replicableShare the share of its requests that may be given copies
     */
    public record Part(int number, String name, double share, double replicableShare, Service service) {}

    /** The shares are scaled to add up to 1. */
    public Mix {
        double total = parts.stream().mapToDouble(Part::share).sum();
        parts = parts.stream()
                .map(part -> new Part(part.number, part.name, part.share / total, part.replicableShare, part.service))
                .toList();
    }

    @Override
    public double mean() {
        return work(1);
    }

    /** The mean time of all of a request's copies, if each request that may be given copies runs this many. */
    public double work(int copies) {
        return parts.stream()
                .mapToDouble(part -> part.share * part.service.mean() * (1 + part.replicableShare * (copies - 1)))
                .sum();
    }

    /** Draws an index into the parts. */
    public WeightedChoice choice() {
        return new WeightedChoice(parts.stream().map(Part::share).toList());
    }

    /** Copies of one request must be of one kind, so this sampler serves only for one request at a time. */
    @Override
    public Sampler sampler(UniformRandomProvider random) {
        List<Sampler> samplers =
                parts.stream().map(part -> part.service.sampler(random)).toList();
        WeightedChoice choice = choice();
        return new Sampler() {
            private Sampler current = samplers.get(0);

            @Override
            public double drawRequest() {
                current = samplers.get(choice.draw(random));
                return current.drawRequest();
            }

            @Override
            public double drawCopy(double request, int index) {
                return current.drawCopy(request, index);
            }
        };
    }
}
