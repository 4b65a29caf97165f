using Cronos;

namespace Ferp.Tests.Exploring.Docs;

public class DeadlinesPage
{
    record Remind(string Customer) : Request<Unit>;

    record Invoice(string Customer, bool Paid = false, bool Overdue = false)
    {
        public static IEnumerable<Sub?> Subscribe(Invoice s) =>
            [s.Paid ? null : Subscriptions.Deadline<Invoice>("unpaid", TimeSpan.FromDays(90), Lapse)];

        static (Invoice, Eff) Lapse(Invoice s) => (s with { Overdue = true }, Effects.Outbox(new Remind(s.Customer)));
    }

    record Session(DateTimeOffset? Expires = null)
    {
        public static (Session, Eff) Touch(Session s) => (s, Effects.WithNow(Extend));

        public static IEnumerable<Sub?> Subscribe(Session s) =>
            [s.Expires is { } at ? Subscriptions.Deadline<Session>("idle", at, Expire) : null];

        static Func<Session, (Session, Eff)> Extend(DateTimeOffset now) => _ => (new Session(now.AddMinutes(20)), Effects.None);
        static (Session, Eff) Expire(Session s) => (new Session(), Effects.None);
    }

    record SendReport(DateTimeOffset For) : Request<Unit>;

    record Reports(DateTimeOffset? Next = null)
    {
        static readonly CronExpression Weekdays = CronExpression.Parse("0 9 * * MON-FRI");

        public static readonly App<Reports> App = new(new Reports(), Effects.WithNow(Plan))
        {
            Subscribe = s => [s.Next is { } at ? Subscriptions.Deadline("report", at, Effects.Batch(Effects.Outbox(new SendReport(at)), Effects.WithNow(Plan))) : null],
        };

        static Func<Reports, (Reports, Eff)> Plan(DateTimeOffset now) =>
            _ => (new Reports(Weekdays.GetNextOccurrence(now, TimeZoneInfo.Utc)), Effects.None);
    }

    [Fact]
    public void An_unpaid_invoice_lapses()
    {
        new App<Invoice>(new Invoice("Ann")) { Subscribe = Invoice.Subscribe }.Test(store =>
        {
            store.ExpectSubscriptions("unpaid");
            store.Advance(TimeSpan.FromDays(90));
            store.Receive("Lapse", s => s with { Overdue = true });
            store.Answer(Effects.Outbox(new Remind("Ann")));
        });
    }

    [Fact]
    public void Each_touch_moves_the_deadline() => new App<Session>(new Session()) { Subscribe = Session.Subscribe }.Test(store =>
    {
        for (var i = 0; i < 2; i++)
        {
            store.Dispatch(Session.Touch);
            store.Receive("Extend", _ => new(store.Now.AddMinutes(20)));
            store.Advance(TimeSpan.FromMinutes(19));
        }

        store.Advance(TimeSpan.FromMinutes(1));
        store.Receive("Expire", _ => new());
    });

    [Fact]
    public void A_report_is_sent_on_each_weekday() => Reports.App.Test(store =>
    {
        store.Exhaustive = false;

        store.Advance(TimeSpan.FromDays(7));

        Assert.Equal(["Tue 09", "Wed 09", "Thu 09", "Fri 09", "Mon 09"], store.InFlight<SendReport>().Select(report => FormattableString.Invariant($"{report.For:ddd HH}")));
    });
}
