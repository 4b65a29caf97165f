using Ferp.Persistence;
using Ferp.Testing;
using FsCheck.Fluent;

namespace Ferp.Tests.Integration.Docs.Recipes;

public class SagaRecipe
{
    [Fact]
    public void A_flight_is_never_left_without_its_hotel()
    {
        Trip.Kind.Explore(Trip.AppOf)
            .Send(Trip.Kind, "T", new Plan(), times: 1)
            .Answer((BookFlight _) => Gen.Elements(true, false))
            .Answer((BookHotel _) => Gen.Elements(true, false))
            .MayCrash()
            .WhenQuiet("it ends", keys => keys.Get(Trip.Kind, "T").Stage is Stage.New or Stage.Booked or Stage.Failed)
            .WhenQuiet("a flight with no hotel is cancelled", (keys, world) =>
                world.Served<CancelFlight>().Any() == (keys.Get(Trip.Kind, "T").Stage is Stage.Failed && world.Served<BookHotel>().Any()))
            .Sometimes("a flight is cancelled", (_, world) => world.Served<CancelFlight>().Any())
            .Check(schedules: 300, seed: 1);
    }

    enum Stage { New, BookingFlight, BookingHotel, CancellingFlight, Booked, Failed }

    abstract record TripMessage;
    record Plan : TripMessage;
    record FlightAnswered(bool Booked) : TripMessage;
    record HotelAnswered(bool Booked) : TripMessage;
    record FlightCancelled : TripMessage;

    record BookFlight(string Trip) : Request<bool>, IReportsBack<bool>
    {
        public object Answered(bool booked) => new FlightAnswered(booked);
    }

    record BookHotel(string Trip) : Request<bool>, IReportsBack<bool>
    {
        public object Answered(bool booked) => new HotelAnswered(booked);
    }

    record CancelFlight(string Trip) : Request<Unit>, IReportsBack<Unit>
    {
        public object Answered(Unit done) => new FlightCancelled();
    }

    record Trip(string Id, Stage Stage = Stage.New)
    {
        public static readonly Kind<Trip, TripMessage> Kind = new("trip") { Tags = s => [$"{s.Stage}"] };

        public static App<Trip, TripMessage> AppOf(string key) => new(new Trip(key), (message, s) => (s.Stage, message) switch
        {
            (Stage.New, Plan) => (s with { Stage = Stage.BookingFlight }, Effects.Outbox(new BookFlight(s.Id))),
            (Stage.BookingFlight, FlightAnswered(true)) => (s with { Stage = Stage.BookingHotel }, Effects.Outbox(new BookHotel(s.Id))),
            (Stage.BookingFlight, FlightAnswered(false)) => (s with { Stage = Stage.Failed }, Effects.None),
            (Stage.BookingHotel, HotelAnswered(true)) => (s with { Stage = Stage.Booked }, Effects.None),
            (Stage.BookingHotel, HotelAnswered(false)) => (s with { Stage = Stage.CancellingFlight }, Effects.Outbox(new CancelFlight(s.Id))),
            (Stage.CancellingFlight, FlightCancelled) => (s with { Stage = Stage.Failed }, Effects.None),
            _ => (s, Effects.None),
        });
    }
}
