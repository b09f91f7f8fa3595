package dev.tailcut.model.queueing.cloning;

/**
 * Mean response times of processor-sharing servers under Poisson arrivals, which depend on the service only through its
 * mean. A group of backends that all get the same copies acts as one such server, whose time is the fastest copy's
 * (Nylander, Ruuskanen, Årzén and Maggio, "Modeling of Request Cloning in Cloud Server Systems using Processor
 * Sharing", Theorem 2).
 */
public final class ProcessorSharing {
    private ProcessorSharing() {}

    /**
     * Returns the mean response time of one server, or of several chosen at random. It is infinite if they are
     * unstable.
     */
    public static double random(double meanService, double load) {
        return load < 1 ? meanService / (1 - load) : Double.POSITIVE_INFINITY;
    }

    /**
     * Returns whether the load is in the range on which {@link #leastLoaded} was fitted. Outside that range its result
     * is meaningless.
     */
    public static boolean fitCovers(double load) {
        return load > 0.1 && load < 0.95;
    }

    /**
     * Returns the mean response time when each request joins the server with the fewest requests. This is the fit of
     * Gupta, Harchol-Balter, Sigman and Whitt (2007), in which x0, x1 and x2 are a server's arrival rates while it has
     * 0, 1 and 2 requests.
     */
    public static double leastLoaded(double meanService, double p, double servers) {
        double a = p / (1 - p);
        double b = polynomial(p, -0.0263, 0.0054, 0.1155) / polynomial(p, 1, -1.939, 0.9534);
        double c = polynomial(p, -6.2973, 14.3382, -12.3532, 6.2557, -1.005);
        double d = polynomial(p, -226.1839, 342.3814, 10.2851) / polynomial(p, 1, -146.2751, -481.1256, 599.9166);
        double e = polynomial(p, 0.4462, -1.8317, 2.4376, -0.0512);
        double t = Math.pow(p, servers);
        double x0 = a - b * power(c, servers) - d * power(e, servers);
        double x2 =
                polynomial(p, -0.29, 0.8822, -0.5349, 1.0112) * power(polynomial(p, -0.1864, 1.195, -0.016), servers);
        double x1 = (p * (1 - t) / ((1 - p) * x0) + t - 1) / (1 + x2 - t);
        return meanService * (1 - p) * x0 * (1 + 2 * x1 + x1 * x2 * (3 - 2 * t) / ((1 - t) * (1 - t))) / p;
    }

    /**
     * Returns the real part of a power. The base can be negative, and the exponent is a number of groups, which is
     * fractional when the copies do not divide the backends.
     */
    private static double power(double base, double exponent) {
        return Math.pow(Math.abs(base), exponent) * (base < 0 ? Math.cos(Math.PI * exponent) : 1);
    }

    private static double polynomial(double x, double... fromHighest) {
        double sum = 0;
        for (double coefficient : fromHighest) {
            sum = sum * x + coefficient;
        }
        return sum;
    }
}
